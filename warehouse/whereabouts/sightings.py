"""Whereabouts that tags give. They go to the history, and not to the audit trail."""

from collections import defaultdict
from collections.abc import Sequence
from datetime import UTC, datetime
from typing import NamedTuple

from django.db.models import Q

from warehouse.models import Pallet, Source, Whereabouts
from warehouse.whereabouts.ledger import Ledger, follow


class Sighting(NamedTuple):
    """Of a pallet or of a vehicle."""

    time_s: float
    pallet_id: int | None
    vehicle_id: int | None
    x_m: float
    y_m: float
    z_m: float
    vx_mps: float
    vy_mps: float
    radius95_m: float


def record_sightings(warehouse_id: int, sightings: Sequence[Sighting]) -> None:
    """Take sightings in time order, under the warehouse's lock. Old news moves nothing."""
    pallet_ids = {sighting.pallet_id for sighting in sightings if sighting.pallet_id}
    vehicle_ids = {sighting.vehicle_id for sighting in sightings if sighting.vehicle_id}
    rows = Whereabouts.objects.filter(
        Q(pallet__in=pallet_ids) | Q(vehicle__in=vehicle_ids) | Q(carrier__in=vehicle_ids)
    ).select_related("pallet", "vehicle", "carrier")
    known = {(where.pallet_id, where.vehicle_id): where for where in rows}
    cargo = defaultdict(list)
    for where in known.values():
        cargo[where.carrier_id].append(where)
    departed = set(
        Pallet.objects.filter(pk__in=pallet_ids - {key[0] for key in known})
        .exclude(departed_at=None)
        .values_list("pk", flat=True)
    )

    ledger = Ledger(warehouse_id, tracked=True)
    for sighting in sightings:
        time = datetime.fromtimestamp(sighting.time_s, UTC)
        key = sighting.pallet_id, sighting.vehicle_id
        if sighting.pallet_id in departed or (key in known and _is_old_news(known[key], time)):
            continue
        if key not in known:
            known[key] = Whereabouts(warehouse_id=warehouse_id, pallet_id=key[0], vehicle_id=key[1])
        where = known[key]
        ledger.open(where)
        _apply(where, sighting, time)
        ledger.note(where, time)
        for load in cargo[where.vehicle_id] if where.vehicle_id else ():
            if load.carrier_id and not _is_old_news(load, time):
                ledger.open(load)
                follow(load, where)
                ledger.note(load, time)
    ledger.commit()


def _is_old_news(where: Whereabouts, time: datetime) -> bool:
    return time < max(where.observed_at, where.placed_at or where.observed_at)


def _apply(where: Whereabouts, sighting: Sighting, time: datetime) -> None:
    if where.source != Source.TAG:
        where.source = Source.TAG
        where.slot = where.carrier = where.heading_deg = where.recorded_m = None
    where.x_m, where.y_m, where.z_m = sighting.x_m, sighting.y_m, sighting.z_m
    where.vx_mps, where.vy_mps = sighting.vx_mps, sighting.vy_mps
    where.radius95_m = sighting.radius95_m
    where.observed_at = time
