"""Removing old tracked places, so that every moment outside a `PrunedSpan` reads as before.

In a span, each pallet and vehicle keeps its last entry, which says where it stood afterwards,
and its first, which says how long it had been heard before. Placings by people all stay.
"""

from collections.abc import Callable, Collection
from datetime import datetime, timedelta
from typing import NamedTuple

from django.db import transaction
from django.db.models import Exists, OuterRef, QuerySet, Subquery

from warehouse.locks import Lock, try_to_hold
from warehouse.models import PastWhereabouts, PrunedSpan
from warehouse.models.whereabouts import MEASURED_SOURCES
from warehouse.rows import listed

BATCH_ROWS = 2000


class Evidence(NamedTuple):
    """What must stay of the time that was asked about."""

    windows: list[tuple[datetime, datetime]]  # in which everything stays
    pallet_codes: Collection[str]  # whose entries stay, from its start until the next window


def pruned_at(warehouse_id: int, time: datetime) -> PrunedSpan | None:
    span = (
        PrunedSpan.objects.filter(warehouse_id=warehouse_id, end__gt=time).order_by("end").first()
    )
    return span if span and span.removed and span.start < time else None


@transaction.atomic
def prune(
    warehouse_id: int, horizon: datetime, evidence: Callable[[datetime, datetime], Evidence]
) -> bool:
    """Go one batch further towards `horizon`. Returns whether there may be more."""
    if not try_to_hold(Lock.PRUNING, warehouse_id):
        return False
    entries = PastWhereabouts.objects.filter(warehouse_id=warehouse_id).order_by("observed_at")
    span = PrunedSpan.objects.filter(warehouse_id=warehouse_id).order_by("end").last()
    due = entries.filter(observed_at__lte=horizon)
    due = due.filter(observed_at__gt=span.end) if span else due
    times = list(due.values_list("observed_at", flat=True)[:BATCH_ROWS])
    if not times:
        return False
    if span is None:
        start = times[0] - timedelta(microseconds=1)
        span = PrunedSpan(warehouse_id=warehouse_id, start=start, end=start)

    windows, spared = evidence(span.end, times[-1])
    if covering := [end for start, end in windows if start <= span.end < end]:
        span = PrunedSpan(warehouse_id=warehouse_id) if span.removed else span
        span.start = span.end = max(covering)
    else:
        end = min([times[-1], *(start for start, _ in windows if start > span.end)])
        batch = entries.filter(observed_at__gt=span.end, observed_at__lte=end)
        for key in ("pallet_id", "vehicle_id"):
            names = spared if key == "pallet_id" else ()
            span.removed += _remove_forerunners(batch, key, span, names)
        span.end = end
    span.save()
    return True


def _remove_forerunners(
    batch: QuerySet[PastWhereabouts], key: str, span: PrunedSpan, spared: Collection[str]
) -> int:
    """An entry goes when the next is reached, so the last always stays."""
    earlier = PastWhereabouts.objects.filter(
        **{key: OuterRef(key)}, observed_at__gt=span.start, observed_at__lt=OuterRef("observed_at")
    )
    forerunner = Subquery(earlier.order_by("-observed_at", "-pk").values("pk")[:1])
    found = batch.annotate(forerunner=forerunner).values_list("forerunner", "name")
    ids = {pk for pk, name in found if pk and name not in spared}
    tracked = PastWhereabouts.objects.filter(pk__in=listed(ids), source__in=MEASURED_SOURCES)
    marked = tracked.order_by().annotate(is_first=~Exists(earlier)).values_list("pk", "is_first")
    going = [pk for pk, is_first in marked if not is_first]
    return PastWhereabouts.objects.filter(pk__in=listed(going)).delete()[0]
