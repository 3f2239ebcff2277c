"""The bounded list of tags and beacons that are heard but unknown."""

from collections.abc import Mapping
from datetime import UTC, datetime, timedelta
from typing import NamedTuple

from django.db.models import QuerySet

from hardware.models import Stranger
from tracking.models import Beacon, Installation, Tag
from warehouse.clock import horizon_s
from warehouse.models import Warehouse

MAX_STRANGERS = 200  # of one kind in one installation, not counting those ignored
LEAST_STAY = timedelta(seconds=60)  # before a device known by signal strength alone is listed
MOST_CREDIT = timedelta(minutes=10)
REFRESH = timedelta(seconds=10)
FORGET_AFTER = timedelta(days=1)


class Hearing(NamedTuple):
    name: str
    time_s: float
    by_level: bool  # as any phone or access point nearby is


def note(installation: Installation, kind: str, heard: Mapping[str, Hearing]) -> None:
    """`heard` is keyed by the case-folded name."""
    if not heard:
        return
    stored = installation.strangers.filter(kind=kind)
    rows = {row.name.casefold(): row for row in stored}
    changed, horizon = set(), datetime.fromtimestamp(horizon_s(), UTC)
    for key, (name, time_s, by_level) in heard.items():
        at, row = datetime.fromtimestamp(time_s, UTC), rows.get(key)
        if row is None:
            row = rows[key] = Stranger(
                installation=installation, kind=kind, name=name, first_heard_at=at, listed=False
            )
        elif row.ignored or (at - row.heard_at < REFRESH and row.heard_at <= horizon):
            continue
        row.heard_at, row.first_heard_at = at, min(at, row.first_heard_at)
        row.listed = row.listed or not by_level or at - row.first_heard_at >= LEAST_STAY
        changed.add(key)

    ranked = sorted((key for key in rows if not rows[key].ignored), key=lambda k: _claim(rows[k]))
    too_old = horizon - FORGET_AFTER
    kept = {key for key in ranked[-MAX_STRANGERS:] if rows[key].heard_at > too_old}
    if dropped := [rows[key].pk for key in ranked if key not in kept and rows[key].pk]:
        stored.filter(pk__in=dropped, ignored=False).delete()
    written = [rows[key] for key in changed & kept]
    Stranger.objects.bulk_create(
        written,
        update_conflicts=True,
        unique_fields=["id"],
        update_fields=["first_heard_at", "heard_at", "listed"],
    )


def _claim(row: Stranger) -> datetime:
    """The longer it has stayed, the longer it outlasts newcomers."""
    credit = row.heard_at - row.first_heard_at + (LEAST_STAY if row.listed else timedelta())
    return row.heard_at + min(credit, MOST_CREDIT)


def listed(warehouse: Warehouse) -> QuerySet[Stranger]:
    """Without those that have since been put on record by other means."""
    rows = Stranger.objects.filter(installation__warehouse=warehouse, listed=True)
    tags = {
        name.casefold()
        for name in Tag.objects.filter(warehouse=warehouse).values_list("name", flat=True)
    }
    placed = Beacon.objects.filter(installation__warehouse=warehouse)
    beacons = {(pk, name.casefold()) for pk, name in placed.values_list("installation", "name")}
    known = [
        pk
        for pk, kind, owner, name in rows.values_list("pk", "kind", "installation", "name")
        if (
            name.casefold() in tags
            if kind == Stranger.Kind.TAG
            else (owner, name.casefold()) in beacons
        )
    ]
    return rows.exclude(pk__in=known)
