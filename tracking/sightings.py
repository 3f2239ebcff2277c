"""From a tag's fixes to sightings of whatever it was bound to at the time."""

import math
from collections import defaultdict
from datetime import UTC, datetime

from tracking.contract import Records
from tracking.models import TagBinding
from warehouse.whereabouts import Sighting

# Of a tag's fixes within one step, the last is passed on: a forklift covers at most a metre.
STEP_S = 0.25


def sightings_of(fixes: Records) -> list[Sighting]:
    """`fixes` and the result are in time order."""
    if not len(fixes):
        return []
    earliest = datetime.fromtimestamp(fixes["time_s"][0], UTC)
    bindings = TagBinding.objects.filter(tag__in=set(fixes["tag"].tolist()))
    spans = defaultdict(list)
    for tag, start, end, *holder in bindings.exclude(end__lte=earliest).values_list(
        "tag", "start", "end", "pallet", "vehicle", "offset_m"
    ):
        spans[tag].append((start.timestamp(), end.timestamp() if end else math.inf, *holder))

    latest = {}
    for time_s, tag, x_m, y_m, z_m, vx_mps, vy_mps, radius95_m in fixes.tolist():
        for start_s, end_s, pallet, vehicle, offset_m in spans[tag]:
            if start_s <= time_s < end_s:
                latest[pallet, vehicle, time_s // STEP_S] = Sighting(
                    time_s, pallet, vehicle, x_m, y_m, z_m, vx_mps, vy_mps, radius95_m + offset_m
                )
    return sorted(latest.values(), key=lambda sighting: sighting.time_s)
