"""Audited things, rebuilt from the values that the trail holds."""

import json
from collections.abc import Collection
from datetime import datetime
from functools import cached_property
from typing import Any, TypeVar

from django.db.models import F, Max, Q, QuerySet

from warehouse.audit.trail import Values
from warehouse.models import Audited, AuditEntry, Warehouse
from warehouse.rows import listed

AuditedT = TypeVar("AuditedT", bound=Audited)


class Moment:
    """What had been recorded by `time`.

    Its things are copies, never to be saved. Their ids are those of the time, but following a
    relation would read today's table.
    """

    def __init__(self, warehouse_id: int, time: datetime) -> None:
        self.warehouse_id, self.time = warehouse_id, time
        earlier = AuditEntry.objects.filter(time__lte=time).order_by("-time", "-sequence")
        self.sequence: int = earlier.values_list("sequence", flat=True).first() or 0

    @cached_property
    def warehouse(self) -> Warehouse | None:
        """None before it was set up."""
        return self.things(Warehouse).get(self.warehouse_id)

    def things(
        self, model: type[AuditedT], ids: Collection[int] | None = None, *conditions: Q
    ) -> dict[int, AuditedT]:
        """Those that existed, by id. `conditions` are on the last entry of each."""
        found = self.values(model, ids, *conditions)
        return {pk: rebuilt(model, pk, values) for pk, values in found.items()}

    def values(
        self, model: type[Audited], ids: Collection[int] | None = None, *conditions: Q
    ) -> dict[int, Values]:
        """The same as the trail holds them, which is much quicker than rebuilding thousands."""
        owner_id = self.warehouse_id if model.warehouse_path else None
        edits = entries_of(owner_id, edit_actions(model)).filter(position__lte=self.sequence)
        if ids is not None:
            edits = edits.filter(object_id__in=listed(ids))
        last = edits.order_by().values("object_id").annotate(last=Max("sequence")).values("last")
        entries = AuditEntry.objects.filter(*conditions, sequence__in=last).exclude(after="")
        rows = sorted(entries.order_by().values_list("object_id", "after"))
        parsed = json.loads(f"[{','.join(after for _, after in rows)}]")
        return {pk: values for (pk, _), values in zip(rows, parsed, strict=True)}


def entries_of(warehouse_id: int | None, actions: list[str]) -> QuerySet[Any]:
    """Bound these by `position`: given `sequence`, SQLite reads a warehouse's every entry."""
    entries = AuditEntry.objects.filter(warehouse_id=warehouse_id, action__in=actions)
    return entries.alias(position=F("sequence") + 0)


def null(field: str) -> Q:
    """A condition for `Moment.things`. Users' text cannot match, since JSON escapes its quotes."""
    return Q(after__contains=f'"{field}": null')


def first_time(warehouse_id: int) -> datetime:
    """When the warehouse was set up. Its first rules enter the trail just before it does."""
    return AuditEntry.objects.get(warehouse_id=warehouse_id, action="warehouse.created").time


def edit_actions(model: type[Audited]) -> list[str]:
    return [f"{model._meta.model_name}.{verb}" for verb in ("created", "updated", "deleted")]


def rebuilt(model: type[AuditedT], pk: int, values: Values) -> AuditedT:
    """A field that is newer than the entry takes its default, as the stored row did."""
    given: Values = {}
    for field in model._meta.concrete_fields:
        if field.name not in values:
            continue
        value = values[field.name]
        if value is not None and field.is_relation:
            given[field.attname] = related_id(value)
        else:
            given[field.attname] = value if value is None else field.to_python(value)
    return model(pk=pk, **given)


def related_id(recorded: str) -> int:
    return int(recorded.rpartition("(#")[2].removesuffix(")"))
