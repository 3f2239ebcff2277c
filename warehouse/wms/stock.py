"""The stock at one point of the stock book."""

from collections import defaultdict
from datetime import timedelta
from typing import Any

from django.db import transaction
from django.db.models import OuterRef, Subquery
from django.utils import timezone

from warehouse import events
from warehouse.errors import InputError
from warehouse.locks import Lock, hold
from warehouse.models import PalletLine, Source, StockEvent, StockSnapshot, Warehouse

KEPT = timedelta(minutes=10)
MAX_KEPT = 20


def take(warehouse: Warehouse) -> StockSnapshot:
    """Rows by slot name, those in no slot last. It is not saved."""
    pallets = warehouse.pallets.filter(departed_at=None)
    with transaction.atomic():
        # Every edit and move of a pallet holds this lock until it has committed, with its events.
        hold(Lock.WAREHOUSE, warehouse.pk)
        sequence = events.last_sequence()
        where = [f"whereabouts__{name}" for name in ("source", "slot__name", "carrier__name")]
        places = list(pallets.values_list("pk", "code", *where))
        resting = _slots_of_tagged(warehouse, sequence)
        amounts = ("quantity", "container_count", "container_size", "unit")
        stored = PalletLine.objects.filter(pallet__in=pallets)
        contents = list(stored.values_list("pallet", "material__name", *amounts))
    lines = defaultdict(list)
    for pk, material, total, count, size, unit in contents:
        if total is None and count is not None and size is not None:
            total = count * size
        quantity = None if total is None else f"{total.normalize():f}"
        lines[pk].append({"material": material, "quantity": quantity, "unit": unit})
    rows: list[dict[str, Any]] = [
        {
            "slot": resting.get(pk) if source == Source.TAG else slot,
            "pallet": code,
            "vehicle": vehicle,
            "lines": lines[pk],
        }
        for pk, code, source, slot, vehicle in places
    ]
    rows.sort(key=lambda row: (row["slot"] is None, row["slot"] or "", row["pallet"]))
    return StockSnapshot(warehouse=warehouse, sequence=sequence, rows=rows)


@transaction.atomic
def keep(snapshot: StockSnapshot) -> None:
    snapshot.save(force_insert=True)
    all_kept = snapshot.warehouse.stock_snapshots
    newest = all_kept.filter(taken_at__gt=timezone.now() - KEPT).order_by("-taken_at")
    all_kept.exclude(pk__in=list(newest.values_list("pk", flat=True)[:MAX_KEPT])).delete()


def kept(warehouse: Warehouse, key: str) -> StockSnapshot:
    fresh = warehouse.stock_snapshots.filter(taken_at__gt=timezone.now() - KEPT)
    if snapshot := fresh.filter(pk=key).first():
        return snapshot
    raise InputError("That cursor has expired. Start again from the first page.")


def _slots_of_tagged(warehouse: Warehouse, sequence: int) -> dict[int, str]:
    """The slot of each one's latest standing event, if that is a storage."""
    so_far = StockEvent.objects.filter(sequence__lte=sequence)
    latest = (
        so_far.filter(pallet_id=OuterRef("pallet_id"))
        .exclude(kind=StockEvent.Kind.RETRACTION)
        .exclude(correction__sequence__lte=sequence)
        .order_by("-occurred_at", "-sequence")
    )
    tagged = warehouse.whereabouts.filter(source=Source.TAG)
    last_words = tagged.annotate(last=Subquery(latest.values("pk")[:1])).values("last")
    stored = so_far.filter(pk__in=last_words, kind=StockEvent.Kind.STORAGE).exclude(slot_name="")
    return dict(stored.values_list("pallet_id", "slot_name"))
