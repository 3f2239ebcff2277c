"""From a tag's fixes to sightings of whatever it was bound to at the time."""

from collections import defaultdict
from operator import itemgetter

import numpy as np

from tracking.contract import Records
from tracking.models import TagBinding
from warehouse import rows
from warehouse.whereabouts import Sighting

# Of a tag's fixes within one step, the last is passed on: a forklift covers at most a metre.
STEP_S = 0.25

_SPAN = ("tag", "start", "end", "pallet", "vehicle", "offset_m")


def sightings_of(fixes: Records) -> list[Sighting]:
    """`fixes` and the result are in time order."""
    spans = defaultdict(list)
    for tag, *span in rows.select(TagBinding, _SPAN, tag=np.unique(fixes["tag"]).tolist()):
        spans[tag].append(span)

    latest = {}
    for time_s, tag, x_m, y_m, z_m, vx_mps, vy_mps, radius95_m in fixes.tolist():
        for start_s, end_s, pallet, vehicle, offset_m in spans[tag]:
            if start_s <= time_s and (end_s is None or time_s < end_s):
                place = x_m, y_m, z_m, vx_mps, vy_mps, radius95_m + offset_m
                latest[pallet, vehicle, time_s // STEP_S] = time_s, pallet, vehicle, *place
    return list(map(Sighting._make, sorted(latest.values(), key=itemgetter(0))))
