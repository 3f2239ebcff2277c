"""The log-distance law: a level at 1 m, less a loss for each tenfold distance."""

from dataclasses import dataclass

import numpy as np

from tracking.contract import Floats

NEAR_M = 0.5  # the law fails closer than this
PRIOR_WEIGHT = 0.1  # in squared decades: about three scattered points
GUESSED_RISE_M = 2.0


@dataclass(frozen=True)
class PathLoss:
    at_1m_dbm: float = -50.0
    per_decade_db: float = 22.0

    def level_dbm(self, decades: Floats) -> Floats:
        return self.at_1m_dbm - self.per_decade_db * decades


def decades_from(beacon_m: Floats, points_m: Floats) -> Floats:
    """log10 of the distance to points (..., 2). The beacon's z counts from the tags' height."""
    flat_m2 = ((points_m - beacon_m[:2]) ** 2).sum(axis=-1)
    return np.log10(flat_m2 + beacon_m[2] ** 2 + NEAR_M**2) / 2


def fit_path_loss(
    decades: Floats, levels_dbm: Floats, prior: PathLoss, weight: float = PRIOR_WEIGHT
) -> PathLoss:
    """Least squares, with the slope drawn towards the prior's."""
    spread = decades - decades.mean()
    slope_db = (weight * prior.per_decade_db - spread @ levels_dbm) / (weight + spread @ spread)
    slope_db = max(slope_db, 0.0)
    return PathLoss(levels_dbm.mean() + slope_db * decades.mean(), slope_db)


def apparent_place_m(points_m: Floats, levels_dbm: Floats) -> Floats:
    """Where a beacon of unknown place best explains the survey, among its loudest points."""

    def misfit_db2(beacon_m: Floats) -> float:
        decades = decades_from(beacon_m, points_m)
        law = fit_path_loss(decades, levels_dbm, PathLoss())
        return float(np.var(levels_dbm - law.level_dbm(decades)))

    loudest_m = points_m[np.argsort(-levels_dbm, kind="stable")[:8]]
    between_m = (loudest_m[:, None] + loudest_m)[np.triu_indices(len(loudest_m))] / 2
    return min((np.append(place_m, GUESSED_RISE_M) for place_m in between_m), key=misfit_db2)
