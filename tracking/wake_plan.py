"""The beacons of an installation that its tags will need in the next moments."""

import math
from dataclasses import dataclass
from datetime import datetime, timedelta

import numpy as np
from django.db.models import Q
from django.utils import timezone

from tracking.contract import Floats
from tracking.models import Beacon, Installation, TagBinding
from tracking.waking import predict_path, wake_set
from warehouse.models import Whereabouts

STANDING_MPS = 0.2


@dataclass(frozen=True)
class TagPlan:
    tag: int
    lost: bool
    path: list[dict[str, float]]
    beacons: list[int]


@dataclass(frozen=True)
class WakePlan:
    at: datetime
    beacons: list[Beacon]
    asleep_count: int
    tags: list[TagPlan]


def plan_waking(installation: Installation, horizon_s: float, reach_m: float) -> WakePlan:
    """A lost tag could be anywhere, so it wakes every beacon."""
    now, beacons = timezone.now(), list(installation.beacons.all())
    beacons_m = np.array([(each.x_m, each.y_m) for each in beacons]).reshape(-1, 2)
    plans, awake = [], np.zeros(len(beacons), bool)
    for tag, path in _paths(installation, horizon_s, now).items():
        if path is None:
            awake[:] = True
            plans.append(TagPlan(tag, lost=True, path=[], beacons=[]))
            continue
        rows = wake_set(path, beacons_m, reach_m)
        awake[rows] = True
        names = ("ahead_s", "x_m", "y_m", "radius_m")
        points = [dict(zip(names, point, strict=True)) for point in path.round(3).tolist()]
        plans.append(TagPlan(tag, False, points, [beacons[row].pk for row in rows]))
    woken = [beacons[row] for row in np.flatnonzero(awake)]
    return WakePlan(now, woken, len(beacons) - len(woken), plans)


def _paths(installation: Installation, horizon_s: float, now: datetime) -> dict[int, Floats | None]:
    """For each tag heard here that is on a pallet or a vehicle; None if it is lost."""
    heard_at = dict(installation.tag_states.values_list("tag_id", "heard_at"))
    bindings = TagBinding.objects.filter(
        Q(end=None) | Q(end__gt=now), start__lte=now, tag__states__installation=installation
    )
    known = Whereabouts.objects.filter(warehouse=installation.warehouse_id)
    places = {(each.pallet_id, each.vehicle_id): each for each in known.select_related("warehouse")}
    silent_since = now - timedelta(seconds=installation.warehouse.stale_after_s)
    paths: dict[int, Floats | None] = {}
    for binding in bindings.order_by("tag_id"):
        place = places.get((binding.pallet_id, binding.vehicle_id))
        if place:
            paths[binding.tag_id] = _path(place, binding.offset_m, horizon_s, now)
        elif heard_at.get(binding.tag_id, now) > silent_since:  # or else it has left the building
            paths[binding.tag_id] = None
    return paths


def _path(place: Whereabouts, offset_m: float, horizon_s: float, now: datetime) -> Floats | None:
    if place.x_m is None or place.y_m is None or place.is_stale:
        return None
    velocity_mps, age_s = (place.vx_mps, place.vy_mps), 0.0
    # A standing tag reports seldom, and speaks up when it is moved.
    if math.hypot(*velocity_mps) > STANDING_MPS:
        age_s = max((now - place.observed_at).total_seconds(), 0.0)
    radius_m = (place.radius95_m or 0.0) + offset_m
    return predict_path((place.x_m, place.y_m), velocity_mps, radius_m, horizon_s, age_s)
