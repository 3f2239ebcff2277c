"""The editor's heat map, with what can be read from it, as JSON."""

import math
from typing import Any

import numpy as np
import shapely

from tracking.contract import Floats
from tracking.planning.accuracy import ErrorMap
from tracking.planning.hall import LIMITS, Hall, check_between
from tracking.planning.heat_map import BANDS, BEYOND, BLIND, bands
from tracking.planning.proposal import SHARE
from tracking.planning.request import Request, places_m
from tracking.planning.sight import new_scene
from tracking.planning.smoothing import TUNING, tracked_table

CELL_M = 0.5
FEWEST_CELLS, MOST_CELLS = 20_000, 60_000
MAX_SPOTS = 5
ON_WALL_M = 0.01
COMPARED_FILTERS = ("", "range", "ekf", "ultrasound")


def heat_answer(request: Request, tracked: bool, filter_name: str = "") -> dict[str, Any]:
    hall, sensor, target_m = request.hall(), request.sensor, request.layout.planning.target_m
    check_between("The target", target_m, *LIMITS["target_m"])
    beacons = request.installation.beacons
    beacons_m = places_m(beacons)
    inside = shapely.dwithin(hall.outline, shapely.points(beacons_m[:, :2]), ON_WALL_M)
    scene = new_scene(hall, sensor, _cell_m(hall))
    errors = single = ErrorMap(scene, beacons_m[inside])
    notes = []
    if tracked:
        errors = ErrorMap(scene, beacons_m[inside], tracked_table(sensor.sigma, sensor.rate_hz))
        notes += _tracking_notes(request, single.share_within(target_m), filter_name)
        if single.blind_share > 1 - SHARE:
            notes.append("A tag that leaves a blind spot does worse than this for about a second.")
    if outside := np.count_nonzero(~inside):
        notes.append(f"Beacons outside the outline are left out: {outside}.")
    if walled := _count_on_walls(hall, beacons_m):
        notes.append(f"Beacons on a wall's line are taken to see both sides of it: {walled}.")

    share, spots = errors.share_within(target_m), errors.blind_spots()
    losses = [
        {"name": beacons[index].name, "index": int(index), "share_left": max(share - lost, 0.0)}
        for index, lost in zip(np.flatnonzero(inside), errors.losses(target_m), strict=True)
    ]
    return {
        "bounds_m": hall.outline.bounds,
        "rows": len(scene.y_m),
        "columns": len(scene.x_m),
        "bands": (bands(errors, target_m) + ord("0")).tobytes().decode(),  # a digit to a cell
        "legend": [
            *({"colour": colour, "to_m": end * target_m} for end, colour in BANDS),
            {"colour": BEYOND, "label": "worse"},
            {"colour": BLIND, "label": "blind"},
        ],
        "target_m": target_m,
        "share": share,
        "blind_m2": sum(spot.area_m2 for spot in spots),
        "blind_spots": [spot._asdict() for spot in spots[:MAX_SPOTS]],
        "losses": sorted(losses, key=lambda loss: loss["share_left"]),
        "notes": [*notes, "Reflections and tags inside racks are left out."],
    }


def _cell_m(hall: Hall) -> float:
    box_m2 = hall.outline.envelope.area
    return max(min(CELL_M, math.sqrt(box_m2 / FEWEST_CELLS)), math.sqrt(box_m2 / MOST_CELLS))


def _tracking_notes(request: Request, single_share: float, filter_name: str) -> list[str]:
    notes = [
        f"Tracked at {request.sensor.rate_hz:g} Hz. One round of ranges"
        f" is within the target on {math.floor(single_share * 1000 + 1e-6) / 10:.1f} %."
    ]
    if filter_name not in COMPARED_FILTERS:
        notes.append(f"The figure models the filter “range”, and “{filter_name}” may do worse.")
    elif request.sensor.sigma < TUNING.least_noise_m:
        notes.append(
            "With so little noise, allow for twice this error as a tag brakes or sets off."
        )
    return notes


def _count_on_walls(hall: Hall, beacons_m: Floats) -> int:
    walls_m = hall.obstacles_m
    walls = shapely.STRtree(np.asarray(shapely.linestrings(walls_m[:, :4].reshape(-1, 2, 2))))
    beacon, wall = walls.query(shapely.points(beacons_m[:, :2]), "dwithin", ON_WALL_M)
    return len(set(beacon[walls_m[wall, 4] >= beacons_m[beacon, 2]]))
