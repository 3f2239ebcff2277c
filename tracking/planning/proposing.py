"""Proposing as a job: from a layout document to the installation's new list of beacons."""

from collections.abc import Iterable, Iterator
from itertools import count
from typing import Any

import numpy as np
import shapely
from scipy.optimize import linear_sum_assignment
from scipy.spatial.distance import cdist

from tracking.contract import Floats, Sensor
from tracking.layout.document import Beacon, parse_layout
from tracking.planning.hall import Hall
from tracking.planning.proposal import Brief, propose
from tracking.planning.request import Request, places_m
from warehouse.errors import InputError
from warehouse.jobs.contract import Progress
from warehouse.units import UnitSystem


def propose_beacons(parameters: dict[str, Any], progress: Progress) -> dict[str, Any]:
    """`parameters` are a layout, the fields of a Sensor, `tracked`, and an explanation's units."""
    request = Request(parse_layout(parameters["layout"]), Sensor(**parameters["sensor"]))
    hall = request.hall()
    brief = brief_of(request, hall, UnitSystem(parameters["units"]), parameters["tracked"])
    errors = propose(hall, request.sensor, brief, progress)
    present, new_m = request.installation.beacons, errors.beacons_m[len(brief.fixed_m) :]
    loose = len(present) - len(brief.fixed_m)
    return {
        "beacons": [beacon.model_dump() for beacon in _rehung(present, new_m)],
        "share": errors.share_within(brief.target_m),
        "tracked": brief.tracked,
        "fixed": len(brief.fixed_m),
        "moved": min(loose, len(new_m)),
        "added": max(len(new_m) - loose, 0),
        "removed": max(loose - len(new_m), 0),
    }


def brief_of(request: Request, hall: Hall, units: UnitSystem, tracked: bool) -> Brief:
    planning = request.layout.planning
    fixed = [beacon for beacon in request.installation.beacons if beacon.fixed]
    for beacon in fixed:
        if not shapely.dwithin(hall.outline, shapely.Point(beacon.x_m, beacon.y_m), 0.01):
            raise InputError(f"The fixed beacon {beacon.name} is outside the outline. Move it.")
    return Brief(
        ceiling_m=request.beacon_height_m,
        target_m=planning.target_m,
        fixed_m=places_m(fixed),
        mounting_m=np.array(planning.mounting_m, float) if planning.mounting_m else None,
        survive_failure=planning.survive_failure,
        unit=(units.length_unit, units.metres(1)),
        tracked=tracked,
    )


def free_names(taken: Iterable[str]) -> Iterator[str]:
    folded = {name.casefold() for name in taken}
    return (f"B{number}" for number in count(1) if f"b{number}" not in folded)


def _rehung(present: list[Beacon], new_m: Floats) -> list[Beacon]:
    """A beacon's name is its address, so those at hand are moved, as little as may be."""
    loose = [beacon for beacon in present if not beacon.fixed]
    places, chosen = linear_sum_assignment(cdist(new_m, places_m(loose)))
    movers = dict(zip(places, chosen, strict=True))
    names = free_names(beacon.name for beacon in present)
    beacons = [beacon for beacon in present if beacon.fixed]
    for place, (x_m, y_m, z_m) in enumerate(new_m.tolist()):
        kept = loose[movers[place]].model_dump() if place in movers else {"name": next(names)}
        beacons.append(Beacon(**kept | {"x_m": x_m, "y_m": y_m, "z_m": z_m}))
    return beacons
