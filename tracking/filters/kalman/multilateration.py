"""The observation model: a place on the floor, by least squares, from one round of ranges."""

import math
from typing import Any

from tracking.contract import Records
from tracking.filters.compiling import step
from tracking.filters.kalman.rounds import RANGES_TO_LOCATE

GROSS = 11.0  # a squared residual, in variances, beyond which a range is set aside
MIRROR_EVIDENCE = 25.0
ITERATIONS = 12
MOST_SET_ASIDE = 3

Near = tuple[float, float, float]  # where the tag is expected: x, y and variance (inf if unknown)


@step(forceinline=True)
def distance_m(one: Any, x_m: float, y_m: float) -> float:
    return math.sqrt((x_m - one["x_m"]) ** 2 + (y_m - one["y_m"]) ** 2 + one["drop_m2"] + 1e-12)


@step
def misfit(seen: Records, count: int, x_m: float, y_m: float, cap: float) -> float:
    """The sum of squared residuals in variances, each at most `cap`, of the ranges in use."""
    total = 0.0
    for i in range(count):
        if seen[i]["used"]:
            residual_m = seen[i]["range_m"] - distance_m(seen[i], x_m, y_m)
            total += min(seen[i]["weight"] * residual_m * residual_m, cap)
    return total


@step
def locate(seen: Records, count: int, near: Near) -> tuple[float, float, float, int]:
    """The place, its misfit and how many ranges it rests on. Outliers are marked in `seen`.

    While there is a range to spare, the one whose absence helps most is set aside.
    """
    x_m, y_m, cost = _solve(seen, count, near)
    used = count
    while used > max(RANGES_TO_LOCATE, count - MOST_SET_ASIDE) and cost > GROSS + used - 3:
        worst, least, best = -1, math.inf, (x_m, y_m, cost)
        for i in range(count):
            if seen[i]["used"]:
                seen[i]["used"] = 0
                trial = _solve(seen, count, near)
                seen[i]["used"] = 1
                # A blocked path is always too long, so a short range is the less likely culprit.
                short = seen[i]["range_m"] < distance_m(seen[i], trial[0], trial[1])
                total = trial[2] + _surprise(trial[0], trial[1], near) + 3.0 * short
                if total < least:
                    worst, least, best = i, total, trial
        if worst < 0:
            break
        seen[worst]["used"], used = 0, used - 1
        x_m, y_m, cost = best
    return x_m, y_m, cost, used


@step
def _surprise(x_m: float, y_m: float, near: Near) -> float:
    return min(2 * math.log1p(((x_m - near[0]) ** 2 + (y_m - near[1]) ** 2) / near[2]), 8.0)


@step
def _axis(seen: Records, count: int) -> tuple[float, float, float, float]:
    """The beacons' centre, and the unit vector along the line that fits them best."""
    total = mx = my = xx = xy = yy = 0.0
    for i in range(count):
        w = seen[i]["weight"] * seen[i]["used"]
        dx, dy = seen[i]["x_m"] - seen[0]["x_m"], seen[i]["y_m"] - seen[0]["y_m"]
        total, mx, my = total + w, mx + w * dx, my + w * dy
        xx, xy, yy = xx + w * dx * dx, xy + w * dx * dy, yy + w * dy * dy
    mx, my = mx / total, my / total
    half, xy = ((xx - yy) / total - mx * mx + my * my) / 2, xy / total - mx * my
    larger = abs(half) + math.sqrt(half * half + xy * xy) + 1e-12
    ex, ey = (larger, xy) if half >= 0 else (xy, larger)
    length = math.sqrt(ex * ex + ey * ey)
    return seen[0]["x_m"] + mx, seen[0]["y_m"] + my, ex / length, ey / length


@step
def _solve(seen: Records, count: int, near: Near) -> tuple[float, float, float]:
    """Subtracting the circles' equations leaves a linear problem (Bian's eq. 5).

    That is trusted only along the beacons' line. Both sides of it are then refined.
    """
    mx, my, ex, ey = _axis(seen, count)
    total = squares = moment = spread = 0.0
    for i in range(count):
        w, dx, dy = seen[i]["weight"] * seen[i]["used"], seen[i]["x_m"] - mx, seen[i]["y_m"] - my
        excess = max(seen[i]["range_m"] ** 2 - seen[i]["drop_m2"], 0.0) - dx * dx - dy * dy
        offset = dx * ex + dy * ey
        total, squares = total + w, squares + w * excess
        moment, spread = moment + w * offset * excess, spread + w * offset * offset
    reach = math.sqrt(max(squares / total, 0.0))
    along = max(-reach, min(-moment / (2 * spread + 1e-9), reach))
    across = math.sqrt(max(reach * reach - along * along, 0.01))
    least, best = math.inf, (mx, my, math.inf)
    for side in (across, -across):
        trial = _refine(seen, count, mx + along * ex - side * ey, my + along * ey + side * ex)
        cost = trial[2] + _surprise(trial[0], trial[1], near)
        if cost < least:
            least, best = cost, trial
    return best


@step
def _refine(seen: Records, count: int, x_m: float, y_m: float) -> tuple[float, float, float]:
    """Gauss-Newton, shortening any step that would fit worse."""
    cost = misfit(seen, count, x_m, y_m, math.inf)
    for _ in range(ITERATIONS):
        gx = gy = 0.0
        for i in range(count):
            one = seen[i]
            pull = one["weight"] * one["used"] * (one["range_m"] / distance_m(one, x_m, y_m) - 1)
            gx, gy = gx + pull * (x_m - one["x_m"]), gy + pull * (y_m - one["y_m"])
        xx, xy, yy = covariance(seen, count, x_m, y_m)
        dx, dy, before = xx * gx + xy * gy, xy * gx + yy * gy, cost
        for _ in range(6):
            trial = misfit(seen, count, x_m + dx, y_m + dy, math.inf)
            if trial < cost:
                x_m, y_m, cost = x_m + dx, y_m + dy, trial
                break
            dx, dy = dx / 3, dy / 3
        if before - cost < 1e-4:
            break
    return x_m, y_m, cost


@step
def covariance(seen: Records, count: int, x_m: float, y_m: float) -> tuple[float, float, float]:
    """Of a least-squares place: xx, xy and yy. No axis is much vaguer than a range is long."""
    xx = xy = yy = longest_m = 0.0
    for i in range(count):
        one = seen[i]
        if one["used"]:
            dx, dy = x_m - one["x_m"], y_m - one["y_m"]
            w = one["weight"] / (dx * dx + dy * dy + one["drop_m2"] + 1e-12)
            xx, xy, yy = xx + w * dx * dx, xy + w * dx * dy, yy + w * dy * dy
            longest_m = max(longest_m, one["range_m"])
    least = 1 / (1 + longest_m * longest_m)
    xx, yy = xx + least, yy + least
    scale = 1 / (xx * yy - xy * xy)
    return yy * scale, -xy * scale, xx * scale


@step
def mirror_doubt_m(seen: Records, count: int, x_m: float, y_m: float) -> float:
    """How far off the place's image across the beacons is; 0 if the ranges rule that out."""
    mx, my, ex, ey = _axis(seen, count)
    across = (y_m - my) * ex - (x_m - mx) * ey
    evidence = halfway = extent_m2 = 0.0
    for i in range(count):
        one = seen[i]
        if one["used"]:
            here_m = distance_m(one, x_m, y_m)
            image_m = distance_m(one, x_m + 2 * across * ey, y_m - 2 * across * ex)
            evidence += one["weight"] * (image_m - here_m) ** 2
            extent_m2 += one["weight"] * ((one["x_m"] - mx) ** 2 + (one["y_m"] - my) ** 2)
    if extent_m2 < MIRROR_EVIDENCE / 4:  # as good as one beacon: anywhere on a circle
        return 2 * math.hypot(x_m - mx, y_m - my)
    if evidence > MIRROR_EVIDENCE:
        return 0.0
    for i in range(count):
        one = seen[i]
        between_m = distance_m(one, x_m + across * ey, y_m - across * ex)
        halfway += one["used"] * one["weight"] * (between_m - distance_m(one, x_m, y_m)) ** 2
    # If the misfit grows all the way there, the image is no second solution.
    return 0.0 if evidence > 2 * halfway else 2 * abs(across)


@step(forceinline=True)
def radius95_m(xx: float, xy: float, yy: float) -> float:
    """Exact for a circle and for a line, and close for the ellipses between."""
    middle, half = (xx + yy) / 2, math.sqrt((xx - yy) ** 2 / 4 + xy * xy)
    major, minor = middle + half, max(middle - half, 0.0)
    return math.sqrt(3.84 * major + 2.15 * minor * math.sqrt(minor / major))
