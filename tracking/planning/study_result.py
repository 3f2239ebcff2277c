"""What a study found: its acceptable zone, in words and as CSV."""

import csv
import io
from dataclasses import dataclass
from itertools import groupby
from typing import Any

from tracking.planning.study import LEAST_PLACED, Cell
from warehouse.units import UnitSystem, length_text


@dataclass(frozen=True)
class Result:
    filter: str  # its label
    target_m: float
    rows: list[list[Cell]]  # by ceiling, then by spacing
    own: list[Cell]  # by spacing, under the warehouse's ceiling; empty if none was given

    def band(self, cells: list[Cell]) -> list[Cell]:
        """The longest unbroken run of acceptable layouts: a lone one beyond it is luck."""
        groups = groupby(cells, lambda cell: cell.meets(self.target_m))
        return max((list(run) for met, run in groups if met), key=len, default=[])


def read_result(data: dict[str, Any]) -> Result:
    cells, width = [Cell(*each) for each in data["grid"]], data["spacings"]
    rows = [cells[start : start + width] for start in range(0, len(cells), width)]
    return Result(data["filter"], data["target_m"], rows, [Cell(*each) for each in data["own"]])


def error_text(metres: float | None, units: UnitSystem) -> str:
    if metres is None:
        return "no fix"
    if metres >= 1:
        return length_text(metres, units)
    return f"{metres / 0.0254:.3g} in" if units is UnitSystem.US else f"{metres * 100:.3g} cm"


def zone_text(result: Result, units: UnitSystem) -> str:
    cells = [cell for row in result.rows for cell in row]
    met = sum(cell.meets(result.target_m) for cell in cells)
    return (
        f"{met:,} of {len(cells):,} simulated layouts are acceptable: a mean error under"
        f" {error_text(result.target_m, units)}, with a fix at {LEAST_PLACED:.0%} of the steps."
    )


def advice(result: Result, units: UnitSystem) -> str:
    """The widest acceptable spacing under the warehouse's own ceiling."""
    own, band = result.own, result.band(result.own)
    under = f"Under a ceiling of {length_text(own[0].ceiling_m, units)}"
    if not band:
        return f"{under}, no spacing that was tried is acceptable. {_why_none(result, units)}"
    widest = band[-1]
    words = [
        f"{under}, the widest acceptable spacing is {length_text(widest.spacing_m, units)}.",
        f"The simulated mean error there is {error_text(widest.mean_m, units)},"
        f" and 95% of fixes are within {error_text(widest.p95_m, units)}.",
    ]
    if widest == own[-1]:
        words.append("No wider spacing was tried.")
    if band[0] != own[0]:
        words.append(f"Closer than {length_text(band[0].spacing_m, units)}, it misses the target.")
    return " ".join(words)


def _why_none(result: Result, units: UnitSystem) -> str:
    placed = [cell for cell in result.own if cell.placed >= LEAST_PLACED]
    if not placed:
        return "Too few tags are placed: the beacons are out of reach, or their cones too narrow."
    best = min(placed, key=lambda cell: cell.mean_m or 0)
    return (
        f"The best simulated mean error is {error_text(best.mean_m, units)}, at a spacing of"
        f" {length_text(best.spacing_m, units)}; the target is"
        f" {error_text(result.target_m, units)}."
    )


def as_csv(result: Result, units: UnitSystem) -> str:
    """A row for each layout. Those under the warehouse's own ceiling come last."""
    lengths = ("ceiling", "spacing", "mean_error", "p95_error")
    writer = csv.writer(text := io.StringIO(), lineterminator="\n")
    writer.writerow(
        [*(f"{name}_{units.length_unit}" for name in lengths), "placed", "runs", "acceptable"]
    )
    for row in (*result.rows, result.own):
        for cell in row:
            values_m = cell.ceiling_m, cell.spacing_m, cell.mean_m, cell.p95_m
            shown = ("" if m is None else f"{round(units.length(m), 5):g}" for m in values_m)
            met = "yes" if cell.meets(result.target_m) else "no"
            writer.writerow([*shown, f"{cell.placed:.3f}", cell.runs, met])
    return text.getvalue()
