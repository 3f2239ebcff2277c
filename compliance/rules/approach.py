"""When two loads that keep their course will come within a distance of each other."""

import math

from compliance.contract import Place
from compliance.rules.geometry import Footprint, gap_m

_CLOSE_ENOUGH_M = 1e-6


def velocity_mps(place: Place) -> tuple[float, float]:
    """Zero unless a tag is heard and the load is surely moving."""
    # Above what the position filter makes of a standing tag, for 95 % radii up to 2.5 m.
    noise_mps = 0.5 + 1.25 * math.sqrt(place.radius95_m)
    if place.measured and not place.stale and math.hypot(place.vx_mps, place.vy_mps) >= noise_mps:
        return place.vx_mps, place.vy_mps
    return 0.0, 0.0


def time_to_gap_s(
    mover: Footprint, other: Footprint, velocity: tuple[float, float], to_m: float, within_s: float
) -> float | None:
    """None if the gap does not shrink to `to_m` in time. `velocity` is relative to `other`.

    The gap between convex shapes on straight paths is convex in time. So the line through two
    earlier points never overshoots the answer, and a gap that has stopped shrinking never resumes.
    """
    vx_mps, vy_mps = velocity
    closing_mps = math.hypot(vx_mps, vy_mps)
    time_s, spare_m = 0.0, gap_m(mover, other) - to_m
    while spare_m > _CLOSE_ENOUGH_M:
        if spare_m > closing_mps * (within_s - time_s):
            return None
        step_s, before_m = spare_m / closing_mps, spare_m
        time_s += step_s
        moved = mover._replace(x_m=mover.x_m + vx_mps * time_s, y_m=mover.y_m + vy_mps * time_s)
        spare_m = gap_m(moved, other) - to_m
        closing_mps = max(0.0, (before_m - spare_m) / step_s)
    return time_s
