"""The map of 100 x 60 m at 0.5 m cells, with 60 beacons and 42 racks."""

import json

import numpy as np

from benchmarks import Figures, least_times_s
from benchmarks.planner.halls import SENSOR
from tracking.layout.document import parse_layout
from tracking.planning.accuracy import error_map
from tracking.planning.hall import Hall, rectangle_m
from tracking.planning.heat_answer import heat_answer
from tracking.planning.request import Request


def run() -> Figures:
    beacons_m = [(x, y, 6) for x in range(5, 100, 10) for y in range(5, 60, 10)]
    racks_m = np.array([(x, y, x + 24, y + 1.2, 4.5) for x in (6, 38, 70) for y in range(2, 58, 4)])
    rack = {"bays": 20, "depth_m": 1.2, "levels": 3, "level_height_m": 1.5}
    layout = {
        "outline_m": rectangle_m(100, 60).tolist(),
        "racks": [{"x_m": x, "y_m": y, **rack} for x, y in racks_m[:, :2].tolist()],
        "installations": [{"beacons": [{"x_m": x, "y_m": y, "z_m": z} for x, y, z in beacons_m]}],
    }

    def single() -> object:
        hall = Hall(outline_m=rectangle_m(100, 60), racks_m=racks_m)
        errors = error_map(hall, SENSOR, beacons_m)
        return errors.share_within(0.15), errors.blind_spots(), errors.losses(0.15)

    def for_the_editor() -> object:
        return json.dumps(heat_answer(Request(parse_layout(layout), SENSOR), tracked=True))

    map_s, editor_s = least_times_s(single, for_the_editor)
    return {"map_ms": 1000 * map_s, "editor_map_ms": 1000 * editor_s}
