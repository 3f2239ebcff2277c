"""Gaussian-process regression over the floor, with Gudmundson's exponential covariance."""

from dataclasses import dataclass
from itertools import product

import numpy as np
from scipy.linalg import cho_factor, cho_solve
from scipy.spatial import KDTree

from tracking.contract import Floats
from tracking.filters.fingerprint.grid import Grid

LENGTHS_M = (1.5, 3.0, 6.0, 12.0, 24.0)
ROUGH_RATIOS = (0.05, 0.15, 0.4, 1.0, 2.5)
FITTED_BEACONS, FITTED_POINTS = 12, 120
PRIOR_POINTS, PRIOR_DB2 = 5, 16.0
TILE, NEIGHBOURS = 8, 40  # each tile of cells is predicted from the points nearest to it


@dataclass(frozen=True)
class Shadowing:
    """What path loss leaves over: a smooth field, and a rough part that is new at each point."""

    length_m: float
    smooth_db2: float
    rough_db2: float


def fit_shadowing(samples: list[tuple[Floats, Floats]]) -> Shadowing:
    """By greatest likelihood, from several beacons' points (n, 2) and residuals (n,)."""
    patches = []
    for points_m, residuals_db in samples[:: -(-len(samples) // FITTED_BEACONS)]:
        offsets_m = points_m - np.median(points_m, axis=0)
        near = np.argsort(np.hypot(*offsets_m.T), kind="stable")[:FITTED_POINTS]
        patches.append((_distances_m(points_m[near], points_m[near]), residuals_db[near]))
    count = PRIOR_POINTS + sum(len(residuals_db) for _, residuals_db in patches)

    def fitted(length_m: float, ratio: float) -> tuple[float, Shadowing]:
        squares, log_determinant = PRIOR_POINTS * PRIOR_DB2 / (1 + ratio), 0.0
        for distances_m, residuals_db in patches:
            factor = cho_factor(np.exp(-distances_m / length_m) + ratio * np.eye(len(distances_m)))
            squares += residuals_db @ cho_solve(factor, residuals_db)
            log_determinant += 2 * np.log(factor[0].diagonal()).sum()
        cost = count * np.log(squares) + log_determinant + PRIOR_POINTS * np.log(1 + ratio)
        return cost, Shadowing(length_m, squares / count, ratio * squares / count)

    fits = [fitted(*pair) for pair in product(LENGTHS_M, ROUGH_RATIOS)]
    return min(fits, key=lambda fit: fit[0])[1]


def krige(
    points_m: Floats, residuals_db: Floats, shadowing: Shadowing, grid: Grid
) -> tuple[Floats, Floats]:
    """The smooth field in each cell, and the share of its variance that stays unexplained."""
    down, across = -(-grid.rows // TILE), -(-grid.columns // TILE)
    padded = Grid(0, 0, grid.cell_m, down * TILE, across * TILE).centres_m().astype(np.float32)
    tiles_m = padded.reshape(down, TILE, across, TILE, 2).swapaxes(1, 2).reshape(-1, TILE**2, 2)
    local_m = (points_m - (grid.x_m, grid.y_m)).astype(np.float32)
    ranks = list(range(1, min(NEIGHBOURS, len(local_m)) + 1))
    gaps_m, near = KDTree(local_m).query(tiles_m.mean(axis=1), ranks)
    reached = gaps_m[:, 0] < 3 * shadowing.length_m + TILE * grid.cell_m
    near_m = local_m[near[reached]]

    among = np.exp(-_distances_m(near_m, near_m) / shadowing.length_m)
    among += shadowing.rough_db2 / shadowing.smooth_db2 * np.eye(len(ranks))
    towards = np.exp(-_distances_m(tiles_m[reached], near_m) / shadowing.length_m)
    # With this many right-hand sides the inverse is quickest; the rough part keeps it sound.
    weights = towards @ np.linalg.inv(among)
    fields = np.zeros((2, len(tiles_m), TILE**2))
    fields[0, reached] = np.einsum("tcn,tn->tc", weights, residuals_db[near[reached]])
    fields[1, reached] = np.einsum("tcn,tcn->tc", weights, towards)
    fields = fields.reshape(2, down, across, TILE, TILE).swapaxes(2, 3).reshape(2, down * TILE, -1)
    mean_db, explained = fields[:, : grid.rows, : grid.columns]
    return mean_db, np.clip(1 - explained, 0, 1)


def _distances_m(these_m: Floats, those_m: Floats) -> Floats:
    dx, dy = (these_m[..., :, None, axis] - those_m[..., None, :, axis] for axis in (0, 1))
    return np.sqrt(dx * dx + dy * dy)
