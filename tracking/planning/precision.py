"""The error of a least-squares fix, from sums that a beacon can join and leave.

With (dx, dy) from the tag to a beacon and w = 1 / slant distance², a cell keeps the sums of
1, w, w dx, w dy, w dx², w dx dy and w dy². The last three are the Fisher information J times σ².
"""

import math

import numpy as np

from tracking.contract import Floats
from tracking.filters.compiling import kernel, step
from tracking.planning.sight import Scene, look

SUMS = 7
LEAST_SPREAD_M = 0.25  # beacons that stray less than this from one line count as on it
LOG_DILUTIONS = np.linspace(-7.0, 11.0, 37)  # where a table of tracked variances has its entries
UNTRACKED = np.empty(0)  # in place of such a table: one round of ranges

Sums = tuple[float, float, float, float, float, float, float]


@step(inline="always")
def joined(scene: Scene, sums: Floats, index: int, x: float, y: float, z: float, n: float) -> Sums:
    """The sums of cell `scene.seen[index]`, with a beacon added `n` times: 1, 0 or -1."""
    row, column = scene.seen[index, 0], scene.seen[index, 1]
    dx, dy = x - scene.x_m[column], y - scene.y_m[row]
    w = n / max(dx * dx + dy * dy + (z - scene.tag_height_m) ** 2, 1e-4)
    return (
        sums[row, column, 0] + n,
        sums[row, column, 1] + w,
        sums[row, column, 2] + w * dx,
        sums[row, column, 3] + w * dy,
        sums[row, column, 4] + w * dx * dx,
        sums[row, column, 5] + w * dx * dy,
        sums[row, column, 6] + w * dy * dy,
    )


@step
def _tracked_m2(table: Floats, dilution: float) -> float:
    at = (math.log(dilution) - LOG_DILUTIONS[0]) / (LOG_DILUTIONS[1] - LOG_DILUTIONS[0])
    below = min(max(int(at), 0), len(table) - 2)
    return math.exp(table[below] + (at - below) * (table[below + 1] - table[below]))


@step
def square_error_m2(cell: Sums, sigma_m: float, table: Floats) -> float:
    """σ² trace(J⁻¹), plus the risk of taking the mirror image. Infinite where blind.

    With a `table` from `smoothing`, it is the error of a tracked tag instead. The filter must also
    find the height, which leaves of J the beacons' scatter: exactly so if they hang level.
    """
    count, w, wx, wy, xx, xy, yy = cell
    if count < 3:
        return math.inf
    # The beacons' scatter about their centre. Its lesser eigenvalue is that across their line.
    mean_x, mean_y = wx / w, wy / w
    cxx, cxy, cyy = xx - wx * mean_x, xy - wx * mean_y, yy - wy * mean_y
    gap = math.sqrt((cxx - cyy) ** 2 + 4 * cxy**2)
    across = (cxx + cyy - gap) / 2
    if across < w * LEAST_SPREAD_M**2:
        return math.inf
    error_m2 = sigma_m**2 * (xx + yy) / (xx * yy - xy**2)
    if len(table):
        error_m2 = _tracked_m2(table, 1 / across) + _tracked_m2(table, 1 / (across + gap))
    # The tag's distance from that line, squared. Its image is twice as far from it.
    along_m2 = (cxx - across) * mean_x**2 + 2 * cxy * mean_x * mean_y + (cyy - across) * mean_y**2
    offset_m2 = mean_x**2 + mean_y**2 - along_m2 / max(gap, 1e-12)
    contrast = offset_m2 * across / sigma_m**2
    if w * offset_m2 > across and contrast < 40:  # a second minimum, and noise may favour it
        error_m2 += 2 * offset_m2 * math.erfc(math.sqrt(contrast / 2))
    return error_m2


@step
def add_beacon(scene: Scene, sums: Floats, x: float, y: float, z: float, n: float) -> int:
    count = look(scene, x, y, z)
    for index in range(count):
        cell = joined(scene, sums, index, x, y, z, n)
        for part in range(SUMS):
            sums[scene.seen[index, 0], scene.seen[index, 1], part] = cell[part]
    return count


@kernel(nogil=True)
def fill_errors(
    scene: Scene, beacons_m: Floats, table: Floats, sums: Floats, errors_m: Floats
) -> None:
    """Add the beacons to `sums`, and write each cell's RMS error, or NaN off the floor."""
    for b in range(len(beacons_m)):
        add_beacon(scene, sums, beacons_m[b, 0], beacons_m[b, 1], beacons_m[b, 2], 1.0)
    for row in range(len(scene.y_m)):
        for column in range(len(scene.x_m)):
            s = sums[row, column]
            cell = s[0], s[1], s[2], s[3], s[4], s[5], s[6]
            error_m2 = square_error_m2(cell, scene.sigma_m, table)
            errors_m[row, column] = math.sqrt(error_m2) if scene.floor[row, column] else math.nan


@kernel(nogil=True)
def count_losses(
    scene: Scene,
    beacons_m: Floats,
    table: Floats,
    sums: Floats,
    errors_m: Floats,
    target_m: float,
    lost: Floats,
) -> None:
    """For each beacon, count the cells that meet the target only with it."""
    for b in range(len(beacons_m)):
        x, y, z = beacons_m[b, 0], beacons_m[b, 1], beacons_m[b, 2]
        for index in range(look(scene, x, y, z)):
            if errors_m[scene.seen[index, 0], scene.seen[index, 1]] <= target_m:
                without = joined(scene, sums, index, x, y, z, -1.0)
                lost[b] += square_error_m2(without, scene.sigma_m, table) > target_m**2
