"""A simulated minute in one hall, with its own timestamps, so that every run has one outcome.

ACID rests, is driven up to BASE, rests, and is driven away. Meanwhile a truck takes DRUM, which
has no tag, from the slot FROM to the slot TO beside LYE. Pallets of salt stand by.
"""

import math
import random
from datetime import UTC, datetime

import numpy as np

from tests.factories import BEACONS_M

STEPS = 56  # a second each
SLOTS_M = {"FROM": (18, 3), "TO": (34, 3)}
UNTAGGED_M = {"BASE": (5, 12), "LYE": (37, 3)}
# More than a pass saves the states of, so that the journal is needed.
SALT_M = {f"SALT{n}": (3 + n, 17) for n in range(34)}
TAGS = ["ACID", "TRUCK", *SALT_M]
READINGS_A_STEP = len(TAGS) * len(BEACONS_M)

_REPORTS = {6: {"kind": "lift", "label": "DRUM"}, 30: {"kind": "put_down"}}
_REPORT_DELAY_S = 2
LIFT_SENT_STEPS = 10


def readings(start_s, step):
    noise = random.Random(step)
    places_m = {
        "ACID": (np.interp(step, [17, 25, 44, 52], [24, 8, 8, 24]), 12),
        "TRUCK": (np.interp(step, [12, 22], [18, 34]), 3),
        **SALT_M,
    }
    return [
        {
            "tag": tag,
            "beacon": beacon,
            "range": math.dist(at_m, (*place_m, 1)) + noise.gauss(0, 0.02),
            "time": start_s + step,
        }
        for tag, place_m in places_m.items()
        for beacon, at_m in BEACONS_M.items()
    ]


def report(start_s, step):
    """What the truck sends in this step, if anything."""
    at_s = step - _REPORT_DELAY_S
    if said := _REPORTS.get(at_s):
        time = datetime.fromtimestamp(start_s + at_s, UTC).isoformat()
        return {"id": str(at_s), "time": time, "fork_height_m": 0, **said}
    return None
