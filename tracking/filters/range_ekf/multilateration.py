"""A place from one round of ranges alone: where a track starts, and what it is checked against."""

import math

from tracking.contract import Floats, Records
from tracking.filters.compiling import step
from tracking.filters.range_ekf.observation import Range, sight_line
from tracking.filters.range_ekf.state import OFFSET, SCALE, Tuning, X, Y, Z

# A place is x, y, z and a scale error, which are solved for, and an offset, which is given.
PLACE_SCALE, PLACE_OFFSET = 3, 4
UNKNOWNS, PLACE_SIZE = 4, 5

RANGES_TO_LOCATE = 3
ITERATIONS = 8
CAUCHY_WIDTH = 4.0  # in variances
MISFIT = 12.0  # a squared residual, in variances, beyond which a range disagrees


@step
def as_place(x: Floats, place: Floats) -> None:
    place[X], place[Y], place[Z], place[PLACE_SCALE] = x[X], x[Y], x[Z], x[SCALE]
    place[PLACE_OFFSET] = x[OFFSET]


@step
def squared_residual(place: Floats, seen: Range) -> float:
    expected = (1 + place[PLACE_SCALE]) * sight_line(place, seen)[0] + place[PLACE_OFFSET]
    residual = seen["range_m"] - expected
    return residual * residual / seen["variance_m2"]


@step
def cost(place: Floats, ranges: Records, count: int) -> float:
    """A negative log-likelihood in which no single range can weigh more than a gross error."""
    total = 0.0
    for i in range(count):
        total -= math.log(math.exp(-0.5 * squared_residual(place, ranges[i])) + 0.005)
    return total


@step
def locate(
    ranges: Records,
    count: int,
    near: Floats,
    scale_spread: float,
    tuning: Tuning,
    best: Floats,
    trial: Floats,
    normal: Floats,
) -> float:
    """Put the likeliest place in `best` and return its cost. `near` settles ties.

    The crossings of neighbouring ranges are each refined, so that neither a gross error nor a
    mirror image traps the search. `trial` and `normal` are scratch.
    """
    least = math.inf
    for start in range(2 * count):
        one, other = ranges[start // 2], ranges[(start // 2 + 1) % count]
        for i in range(PLACE_SIZE):
            trial[i] = near[i]
        _cross(one, other, 1.0 if start % 2 else -1.0, trial)
        for _ in range(ITERATIONS):
            if (
                _refine(ranges, count, near[PLACE_SCALE], scale_spread, tuning, trial, normal)
                < 0.01
            ):
                break
        height = (trial[Z] - tuning.height_m) / tuning.height_spread_m
        scale = (trial[PLACE_SCALE] - near[PLACE_SCALE]) / scale_spread
        total = cost(trial, ranges, count) + math.log1p(0.5 * (height * height + scale * scale))
        total += 0.1 * math.log1p(math.hypot(trial[X] - near[X], trial[Y] - near[Y]))
        if total < least:
            least = total
            for i in range(PLACE_SIZE):
                best[i] = trial[i]
    return least


@step
def _cross(one: Range, other: Range, side: float, place: Floats) -> None:
    """Move `place` to where two ranges cross at its height, or come closest to crossing."""
    dx, dy = other["x_m"] - one["x_m"] + 1e-3, other["y_m"] - one["y_m"]
    apart = math.hypot(dx, dy) + 1e-9
    first, second = _level_range_m2(one, place), _level_range_m2(other, place)
    along = (first - second + apart * apart) / (2 * apart)
    along = max(-math.sqrt(first), min(along, math.sqrt(first)))
    across = side * math.sqrt(max(first - along * along, 0.01))
    place[X] = one["x_m"] + (along * dx - across * dy) / apart
    place[Y] = one["y_m"] + (along * dy + across * dx) / apart


@step
def _level_range_m2(seen: Range, place: Floats) -> float:
    slant = seen["range_m"] / (1 + place[PLACE_SCALE])
    drop = 0.0 if math.isnan(seen["z_m"]) else seen["z_m"] - place[Z]
    return max(slant * slant - drop * drop, 0.0)


@step
def _refine(
    ranges: Records,
    count: int,
    scale: float,
    scale_spread: float,
    tuning: Tuning,
    place: Floats,
    normal: Floats,
) -> float:
    """One reweighted Gauss-Newton step; returns its length. `normal` is [J'WJ | J'Wr]."""
    rhs = UNKNOWNS
    for i in range(UNKNOWNS):
        for j in range(UNKNOWNS + 1):
            normal[i, j] = 0.0
    normal[X, X] = normal[Y, Y] = 0.01  # damping, for beacons in a line
    normal[Z, Z] = 1 / (tuning.height_spread_m * tuning.height_spread_m)
    normal[Z, rhs] = normal[Z, Z] * (tuning.height_m - place[Z])
    normal[PLACE_SCALE, PLACE_SCALE] = 1 / (scale_spread * scale_spread)
    normal[PLACE_SCALE, rhs] = normal[PLACE_SCALE, PLACE_SCALE] * (scale - place[PLACE_SCALE])
    for k in range(count):
        distance, ux, uy, uz = sight_line(place, ranges[k])
        residual = ranges[k]["range_m"] - (1 + place[PLACE_SCALE]) * distance - place[PLACE_OFFSET]
        weight = 1 / (ranges[k]["variance_m2"] + residual * residual / CAUCHY_WIDTH)
        row = (ux, uy, uz, distance, residual)
        for i in range(UNKNOWNS):
            for j in range(UNKNOWNS + 1):
                normal[i, j] += weight * row[i] * row[j]

    # Gauss-Jordan by hand: numba's linear algebra would take seconds more to compile.
    for pivot in range(UNKNOWNS):
        for i in range(UNKNOWNS):
            if i != pivot:
                factor = normal[i, pivot] / normal[pivot, pivot]
                for j in range(UNKNOWNS + 1):
                    normal[i, j] -= factor * normal[pivot, j]
    for i in range(UNKNOWNS):
        place[i] += normal[i, rhs] / normal[i, i]
    place[Z] = min(place[Z], tuning.highest_m)
    return math.hypot(normal[X, rhs] / normal[X, X], normal[Y, rhs] / normal[Y, Y])


@step
def mirror(place: Floats, ranges: Records, count: int, image: Floats) -> tuple[float, float]:
    """Reflect `place` into `image` across the line that best fits the beacons.

    Returns the distance between the two, and how well the ranges tell them apart (chi-squared).
    That is infinite if the misfit grows all the way, for then the image is no second solution.
    """
    total = mx = my = xx = xy = yy = 0.0
    for i in range(count):
        weight = 1 / ranges[i]["variance_m2"]
        dx, dy = ranges[i]["x_m"] - place[X], ranges[i]["y_m"] - place[Y]
        total, mx, my = total + weight, mx + weight * dx, my + weight * dy
        xx, xy, yy = xx + weight * dx * dx, xy + weight * dx * dy, yy + weight * dy * dy
    mx, my = mx / total, my / total
    xx, xy, yy = xx / total - mx * mx, xy / total - mx * my, yy / total - my * my
    angle = math.atan2(my, mx) + math.pi / 2  # one beacon: the far side of it
    if xx + yy > 1e-4:
        angle = 0.5 * math.atan2(2 * xy, xx - yy)
    nx, ny = -math.sin(angle), math.cos(angle)
    apart = 2 * (mx * nx + my * ny)
    image[X], image[Y], image[Z] = place[X] + apart / 2 * nx, place[Y] + apart / 2 * ny, place[Z]
    halfway = _contrast(place, image, ranges, count)
    image[X], image[Y] = place[X] + apart * nx, place[Y] + apart * ny
    evidence = _contrast(place, image, ranges, count)
    return abs(apart), evidence if evidence <= 2 * halfway else math.inf


@step
def _contrast(place: Floats, image: Floats, ranges: Records, count: int) -> float:
    evidence = 0.0
    for i in range(count):
        change = sight_line(image, ranges[i])[0] - sight_line(place, ranges[i])[0]
        evidence += change * change / ranges[i]["variance_m2"]
    return evidence
