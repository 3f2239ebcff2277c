"""Applying a WMS's messages once each, and never an older word over a newer one."""

import hashlib
import json
from datetime import UTC, datetime, timedelta
from decimal import Decimal
from enum import StrEnum
from typing import Any

from django.core.exceptions import PermissionDenied, ValidationError
from django.db import models
from django.utils import timezone

from warehouse import whereabouts
from warehouse.access import Rights
from warehouse.events.implied import implied_by
from warehouse.events.recording import append
from warehouse.locks import Lock, hold
from warehouse.models import InboundMessage, Material, Pallet, Source, Warehouse, Whereabouts
from warehouse.wms.contents import Blame, replace_lines

MOST_AHEAD = timedelta(minutes=5)
_SIZES = ("length_m", "width_m", "height_m")
Item = dict[str, Any]


class Outcome(StrEnum):
    APPLIED = "applied"
    REPEATED = "repeated"
    SUPERSEDED = "superseded"


def take(rights: Rights, hall: Warehouse, kind: str, item: Item, blame: Blame) -> Outcome:
    """Call inside the transaction of the whole batch."""
    hold(Lock.AUDIT)
    if kind != "material":  # which locks every warehouse that holds it, in their order
        hold(Lock.WAREHOUSE, hall.pk)
    digest = _digest(kind, item)
    if earlier := hall.inbound_messages.filter(message_id=item["id"]).first():
        if earlier.digest != digest:
            raise ValidationError({"id": "That id has been used for another message."})
        return Outcome.REPEATED
    if item["occurred_at"] > timezone.now() + MOST_AHEAD:
        raise ValidationError({"occurred_at": "That is in the future. Check the sender's clock."})
    message = _Message(rights, hall, item, blame)
    getattr(message, kind)()
    InboundMessage.objects.create(
        warehouse=hall,
        message_id=item["id"],
        digest=digest,
        kind=kind,
        subject=message.subject,
        aspects=message.aspects,
        occurred_at=item["occurred_at"],
    )
    return Outcome.APPLIED if message.aspects else Outcome.SUPERSEDED


class _Message:
    """One method for each kind. An aspect is a material's field, or presence, contents or place."""

    def __init__(self, rights: Rights, hall: Warehouse, item: Item, blame: Blame) -> None:
        self._rights, self._hall, self._item, self._blame = rights, hall, item, blame
        self._time: datetime = item["occurred_at"]
        name = f"pallet {item['pallet']}" if "pallet" in item else f"material {item['name']}"
        self.subject = name.casefold()
        self.aspects: list[str] = []
        self._past = hall.inbound_messages.filter(subject=self.subject)
        newer = self._past.filter(occurred_at__gt=self._time).values_list("aspects", flat=True)
        self._outdated = {aspect for aspects in newer for aspect in aspects}

    def material(self) -> None:
        name = self._item["name"]
        material = Material.objects.filter(name__iexact=name).first() or Material(name=name)
        if not self._rights.may_edit(material):
            raise PermissionDenied(f"{material} is also stored where you are no safety officer.")
        for field in sorted(self._item.keys() - {"id", "occurred_at"}):
            if self._claim(field):
                setattr(material, field, self._item[field])
        material.save()

    def receipt(self) -> None:
        pallet = self._stored() or Pallet(warehouse=self._hall, code=self._item["pallet"])
        if self._left_later(pallet):
            return
        if self._claim("presence"):
            pallet.departed_at = None
            for name in self._item.keys() & _SIZES:
                setattr(pallet, name, self._item[name])
        pallet.save()
        self._fill(pallet)
        self._place(pallet)

    def quantity(self) -> None:
        if pallet := self._present():
            self._fill(pallet)

    def move(self) -> None:
        if pallet := self._present():
            self._place(pallet)

    def shipment(self) -> None:
        pallet = self._known()
        if self._claim("presence") and not pallet.departed_at:
            old = whereabouts.of_pallets([pallet.pk]).first()
            if old and not self._seen_later(old):
                whereabouts.forget(pallet, events=False)
                self._record(pallet, old, Whereabouts(source=Source.NONE))
            pallet.departed_at = min(self._time, timezone.now())
            pallet.save()

    def _claim(self, aspect: str) -> bool:
        if aspect not in self._outdated:
            self.aspects.append(aspect)
        return aspect not in self._outdated

    def _stored(self) -> Pallet | None:
        return self._hall.pallets.filter(code__iexact=self._item["pallet"]).first()

    def _known(self) -> Pallet:
        if pallet := self._stored():
            return pallet
        code = self._item["pallet"]
        raise ValidationError({"pallet": f"There is no pallet {code}. Send its receipt first."})

    def _left_later(self, pallet: Pallet) -> bool:
        if not pallet.departed_at:
            return False
        return "presence" in self._outdated or self._time <= pallet.departed_at

    def _present(self) -> Pallet | None:
        pallet = self._known()
        if self._left_later(pallet):
            return None
        if pallet.departed_at:
            raise ValidationError({"pallet": f"{pallet} has left. Send a receipt if it is back."})
        return pallet

    def _fill(self, pallet: Pallet) -> None:
        if self._claim("contents"):
            replace_lines(pallet, self._item["lines"], self._blame)

    def _place(self, pallet: Pallet) -> None:
        item, now = self._item, whereabouts.of_pallets([pallet.pk])
        old = now.first()
        if not item.keys() & {"slot", "x_m"} or self._seen_later(old) or not self._claim("place"):
            return
        if "slot" in item:
            whereabouts.put_in_slot(pallet, item["slot"], events=False)
        else:
            whereabouts.put_at(pallet, item["x_m"], item["y_m"], events=False)
        self._record(pallet, old, now.get())

    def _record(self, pallet: Pallet, old: Whereabouts | None, new: Whereabouts) -> None:
        """The events bear the message's time, and not that of its arrival."""
        implied = implied_by(pallet, old, new)
        for event in implied:
            event.occurred_at = min(self._time, event.occurred_at)
        append(implied)

    def _seen_later(self, where: Whereabouts | None) -> bool:
        """By its tag, a truck or a person."""
        if where is None:
            return False
        if where.source == Source.TAG:
            return not where.is_stale or where.observed_at > self._time
        if where.placed_at is None or where.placed_at <= self._time:
            return False
        since = self._past.filter(applied_at__gte=where.placed_at)
        return not any("place" in aspects for aspects in since.values_list("aspects", flat=True))


def _digest(kind: str, item: Item) -> str:
    def plain(value: object) -> object:
        if isinstance(value, models.Model):
            return value.pk
        if isinstance(value, datetime):
            return value.astimezone(UTC).isoformat()
        assert isinstance(value, Decimal)
        return f"{value.normalize():f}"

    text = json.dumps([kind, item], sort_keys=True, default=plain)
    return hashlib.sha256(text.encode()).hexdigest()
