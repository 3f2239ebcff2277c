"""Fogel's study: the error of real tracking for each ceiling height and beacon spacing."""

from dataclasses import asdict, dataclass
from typing import Any, NamedTuple

import numpy as np

from tracking.contract import Kind
from tracking.planning.hall import MAX_HEIGHT_M, check_between
from tracking.planning.study_hardware import Hardware
from tracking.planning.study_trial import trial
from warehouse.errors import InputError
from warehouse.jobs.contract import Progress

TARGET_M = 0.10
LEAST_PLACED = 0.95
LEAST_HEADROOM_M = 0.1
SPACING_LIMITS_M = (0.5, 200.0)
TARGET_LIMITS_M = (0.001, 100.0)
MOST_VALUES = 100  # along one axis


class Effort(NamedTuple):
    ceilings: int  # by default
    spacings: int
    most_layouts: int
    own_runs: int  # for each layout under the warehouse's own ceiling


# A run with levels or chirps takes tens of times as long as a run with ranges.
EFFORTS = {
    Kind.RANGE: Effort(53, 24, 5000, 10),
    Kind.RSSI: Effort(5, 8, 400, 3),
    Kind.CHIRP: Effort(10, 10, 1000, 5),
}


class Axis(NamedTuple):
    """Evenly spaced lengths. What is None is chosen to suit the hardware."""

    least_m: float | None = None
    most_m: float | None = None
    number: int | None = None


class Cell(NamedTuple):
    """How one layout did. The errors are None if no tag was placed."""

    ceiling_m: float
    spacing_m: float
    runs: int
    placed: float  # the share of steps that gave a fix
    mean_m: float | None
    p95_m: float | None

    def meets(self, target_m: float) -> bool:
        return self.mean_m is not None and self.mean_m < target_m and self.placed >= LEAST_PLACED


@dataclass(frozen=True, kw_only=True)
class Study:
    hardware: Hardware
    ceilings_m: list[float]
    spacings_m: list[float]
    own_ceiling_m: float | None = None
    target_m: float = TARGET_M
    tag_height_m: float = 0.0

    def parameters(self) -> dict[str, Any]:
        return asdict(self)


def plan_study(
    hardware: Hardware,
    ceilings: Axis,
    spacings: Axis,
    *,
    own_ceiling_m: float | None = None,
    target_m: float = TARGET_M,
    tag_height_m: float = 0.0,
) -> Study:
    """Fill in what was left open, and refuse what breaks a limit."""
    check_between("The target", target_m, *TARGET_LIMITS_M)
    check_between("The tag's height", tag_height_m, 0, MAX_HEIGHT_M)
    effort, reach_m = EFFORTS[hardware.kind], hardware.reach_m
    if own_ceiling_m is not None:
        check_between("The ceiling", own_ceiling_m, LEAST_HEADROOM_M, MAX_HEIGHT_M)
    top_m = max(tag_height_m + min(max(reach_m, 2.4), 12), own_ceiling_m or 0)
    widest_m = min(max(reach_m / 2 if hardware.is_ultrasound else reach_m, 1), SPACING_LIMITS_M[1])
    usual_ceilings = tag_height_m + 1.2, min(top_m, MAX_HEIGHT_M), effort.ceilings
    usual_spacings = max(widest_m / effort.spacings, min(1.2, widest_m / 2)), widest_m
    ceilings_m = _values_m("ceiling", ceilings, usual_ceilings, (LEAST_HEADROOM_M, MAX_HEIGHT_M))
    spacings_m = _values_m(
        "spacing", spacings, (*usual_spacings, effort.spacings), SPACING_LIMITS_M
    )
    if min(ceilings_m[0], own_ceiling_m or np.inf) - tag_height_m < LEAST_HEADROOM_M - 1e-9:
        raise InputError("The tags must be lower than every ceiling that is studied.")
    if (layouts := len(ceilings_m) * len(spacings_m)) > effort.most_layouts:
        raise InputError(
            f"That makes {layouts:,} layouts, and this hardware allows {effort.most_layouts:,}."
            " Ask for fewer ceilings or spacings."
        )
    return Study(
        hardware=hardware,
        ceilings_m=ceilings_m,
        spacings_m=spacings_m,
        own_ceiling_m=own_ceiling_m,
        target_m=target_m,
        tag_height_m=tag_height_m,
    )


def _values_m(
    name: str, axis: Axis, usual: tuple[float, float, int], limits_m: tuple[float, float]
) -> list[float]:
    least_m = usual[0] if axis.least_m is None else axis.least_m
    most_m = usual[1] if axis.most_m is None else axis.most_m
    number = usual[2] if axis.number is None else axis.number
    check_between(f"The smallest {name}", least_m, *limits_m)
    check_between(f"The largest {name}", most_m, *limits_m)
    if not 2 <= number <= MOST_VALUES:
        raise InputError(f"Ask for 2 to {MOST_VALUES} {name}s.")
    if most_m - least_m < 0.01:
        raise InputError(f"Give a largest {name} that is greater than the smallest.")
    return np.linspace(least_m, most_m, number).round(6).tolist()


def run_study(parameters: dict[str, Any], progress: Progress) -> dict[str, Any]:
    """A job: from `Study.parameters` to what `study_result.read_result` takes."""
    study = Study(**{**parameters, "hardware": Hardware(**parameters["hardware"])})
    rows = [(ceiling_m, 1) for ceiling_m in study.ceilings_m]
    if study.own_ceiling_m is not None:
        rows.append((study.own_ceiling_m, EFFORTS[study.hardware.kind].own_runs))
    layouts, all_runs = len(rows) * len(study.spacings_m), sum(runs for _, runs in rows)
    cells: list[Cell] = []
    done = 0
    for ceiling_m, runs in rows:
        for spacing_m in study.spacings_m:
            share = done / (all_runs * len(study.spacings_m))
            progress(share, f"Layout {len(cells) + 1:,} of {layouts:,}")
            # Each run has its own tags, so that no lucky set of places colours the whole plot.
            cells.append(_cell(study, ceiling_m, spacing_m, range(done, done + runs)))
            done += runs
    swept = len(study.ceilings_m) * len(study.spacings_m)
    return {
        "filter": study.hardware.plugin.label,
        "target_m": study.target_m,
        "spacings": len(study.spacings_m),
        "grid": [list(cell) for cell in cells[:swept]],
        "own": [list(cell) for cell in cells[swept:]],
    }


def _cell(study: Study, ceiling_m: float, spacing_m: float, seeds: range) -> Cell:
    errors_m = np.array(
        [trial(study.hardware, ceiling_m, spacing_m, study.tag_height_m, seed) for seed in seeds]
    )
    placed_m = errors_m[np.isfinite(errors_m)]
    if not len(placed_m):
        return Cell(ceiling_m, spacing_m, len(seeds), 0.0, None, None)
    mean_m, p95_m = round(float(placed_m.mean()), 5), round(float(np.percentile(placed_m, 95)), 5)
    return Cell(ceiling_m, spacing_m, len(seeds), len(placed_m) / errors_m.size, mean_m, p95_m)
