"""A solved beacon survey in words, in the warehouse's units."""

import math
from typing import Any

from tracking.planning.self_survey import MOST_RADIUS_M, NOISY, Beacon, Range
from warehouse.units import UnitSystem

_STATES = {
    "known": "Known",
    "solved": "Solved",
    "sided": "Side chosen by its drawn place",
    "mirror": "Not fixed: a mirror image fits too",
    "weak": "Not fixed: too uncertain",
    "loose": "Not fixed: too few ranges",
    "unmeasured": "Not measured",
    "at_odds": "Not fixed: its ranges disagree",
}
_ADVICE = {
    "at_odds": "Several ranges to {names} do not fit. Check the height in the draft, then measure "
    "again.",
    "loose": "Too few ranges fix {names}. Measure from each to three fixed beacons.",
    "mirror": "The ranges fix {names} only up to a mirror image. Measure to another beacon, out of "
    "line with those used, or draw each nearer its true place.",
    "weak": "The ranges leave {names} uncertain by over {most}. Measure from other directions.",
    "unmeasured": "No range names {names}.",
    "sided": "The ranges allow more than one place for {names}, so the drawn place chose. "
    "Check the side before you apply.",
    "unchecked": "One wrong reading could move {names} by over {most} without showing. "
    "Another range to each would check it.",
}


def preview(parameters: dict[str, Any], result: Any, units: UnitSystem) -> dict[str, Any]:
    beacons = [Beacon(*each) for each in parameters["beacons"]]
    ranges = [Range(*each) for each in parameters["ranges"]]

    def number(metres: float) -> str:
        return f"{round(units.length(metres), 2) + 0.0:.2f}"

    def length(metres: float) -> str:
        return f"{number(metres)} {units.length_unit}"

    def reading(index: int) -> str:
        first, second, range_m, row = ranges[index]
        return f"row {row} ({beacons[first].name} to {beacons[second].name}, {length(range_m)})"

    wrong = [
        f"One of these is wrong, and nothing tells which, so all are left out: {readings}."
        if misfit["expected_m"] is None
        else f"Left out: {readings}. The other ranges make it {length(misfit['expected_m'])}. "
        "If the reading is right, check both heights."
        for misfit in result["misfits"]
        for readings in [", ".join(map(reading, misfit["ranges"]))]
    ]
    rows, named = [], {key: list[str]() for key in _ADVICE}
    for beacon, outcome in zip(beacons, result["outcomes"], strict=True):
        named.get(outcome["state"], []).append(beacon.name)
        if outcome["unchecked"]:
            named["unchecked"].append(beacon.name)
        figures = [*map(number, beacon[1:4]), "", ""]
        if place_m := outcome["place_m"]:
            radius = f"{math.ceil(units.length(outcome['radius95_m']) * 100) / 100:.2f}"
            moved_m = math.dist(place_m, beacon[1:3])
            figures = [*map(number, (*place_m, beacon.z_m)), radius, number(moved_m)]
        elif not beacon.known:
            figures[:2] = ["", ""]
        rows.append((beacon.name, _STATES[outcome["state"]], figures))
    scatter_m = result["scatter_m"]
    if scatter_m and scatter_m > NOISY * parameters["sigma_m"]:
        wrong.append("The ranges scatter more than their stated accuracy. Check the heights.")
    return {
        "rows": rows,
        "unit": units.length_unit,
        "wrong": wrong,
        "advice": [
            _ADVICE[key].format(names=", ".join(names), most=length(MOST_RADIUS_M))
            for key, names in named.items()
            if names
        ],
        "notes": parameters["notes"],
        "placed": sum(bool(outcome["place_m"]) for outcome in result["outcomes"]),
        "sought": sum(not beacon.known for beacon in beacons),
        "scatter": scatter_m is not None and f"{units.length(scatter_m):.3f} {units.length_unit}",
    }
