"""The level to expect from each beacon at each place: path loss, corrected by the survey.

radio = build_radio_map(site)
radio.levels_dbm[beacon], radio.sigmas_db[beacon]  # (rows, columns) on radio.grid
"""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from tracking.contract import Floats, Records, Site
from tracking.filters.base import MAX_COORDINATE_M, STRONGEST_DBM, WEAKEST_DBM, usual_height_m
from tracking.filters.fingerprint.grid import Grid, grid_over
from tracking.filters.fingerprint.kriging import fit_shadowing, krige
from tracking.filters.fingerprint.path_loss import (
    PathLoss,
    apparent_place_m,
    decades_from,
    fit_path_loss,
)

LEAST_POINTS = 4  # a beacon heard at fewer counts as not surveyed
UNSURVEYED_DB = 6.0
# Too gentle a slope draws a tag towards the loudest beacon; too steep a one drives it away.
UNSURVEYED_LAW = PathLoss(at_1m_dbm=-55.0, per_decade_db=17.0)
DRIFT_DB = 1.5  # the site is never quite as it was when surveyed
POOLED_WEIGHT = 2.0  # how firmly a beacon's slope is held to its technology's
SKEW_PER_DB = 0.1  # fades are deep and peaks are low, so levels are averaged as amplitudes


@dataclass(frozen=True)
class RadioMap:
    grid: Grid
    levels_dbm: NDArray[np.float32]  # (beacons, rows, columns); NaN if neither placed nor surveyed
    sigmas_db: NDArray[np.float32]  # how far a standing tag's mean level may be from that
    surveyed: NDArray[np.bool_]  # (beacons,); the others rest on path loss alone
    technologies: NDArray[np.int64]  # (beacons,); numbered from 0


def build_radio_map(site: Site) -> RadioMap:
    count, survey = len(site.beacons_m), _sound(site.survey, len(site.beacons_m))
    grid = grid_over(site, np.column_stack([survey["x_m"], survey["y_m"]]))
    centres_m = grid.centres_m()
    beacons_m = np.array(site.beacons_m, float)
    beacons_m[:, 2] = np.nan_to_num(beacons_m[:, 2] - usual_height_m(site))
    technologies = np.unique(site.technologies or [""] * count, return_inverse=True)[1]
    points = _points(survey, grid)
    for beacon, heard in points.items():
        if not np.isfinite(beacons_m[beacon]).all():
            beacons_m[beacon] = apparent_place_m(*heard)
    decades = {beacon: decades_from(beacons_m[beacon], points[beacon][0]) for beacon in points}

    levels_dbm = np.empty((count, grid.rows, grid.columns), np.float32)
    sigmas_db = np.full_like(levels_dbm, UNSURVEYED_DB)
    for technology in np.unique(technologies):
        members = np.flatnonzero(technologies == technology).tolist()
        own, pooled = [beacon for beacon in members if beacon in points], UNSURVEYED_LAW
        if own:
            all_dbm = np.concatenate([points[beacon][1] for beacon in own])
            pooled = fit_path_loss(np.concatenate([decades[b] for b in own]), all_dbm, PathLoss())
        laws = {b: fit_path_loss(decades[b], points[b][1], pooled, POOLED_WEIGHT) for b in own}
        for beacon in members:
            law = laws.get(beacon, pooled)
            levels_dbm[beacon] = law.level_dbm(decades_from(beacons_m[beacon], centres_m))
        if not own:
            continue
        residuals = [(points[b][0], points[b][1] - laws[b].level_dbm(decades[b])) for b in own]
        shadowing = fit_shadowing(residuals)
        for beacon, (points_m, residuals_db) in zip(own, residuals, strict=True):
            correction_db, unexplained = krige(points_m, residuals_db, shadowing, grid)
            levels_dbm[beacon] += correction_db
            variance_db2 = shadowing.smooth_db2 * unexplained + shadowing.rough_db2
            # The law was fitted to the same points, which flatters it when they are few.
            sigmas_db[beacon] = np.sqrt(variance_db2 * (1 + 3 / len(points_m)) + DRIFT_DB**2)
    sigmas_db[np.isnan(levels_dbm)] = np.nan
    surveyed = np.isin(np.arange(count), list(points))
    return RadioMap(grid, levels_dbm, sigmas_db, surveyed, technologies)


def _sound(survey: Records, beacons: int) -> Records:
    return survey[
        (survey["beacon"] >= 0)
        & (survey["beacon"] < beacons)
        & (survey["rssi_dbm"] >= WEAKEST_DBM)
        & (survey["rssi_dbm"] <= STRONGEST_DBM)
        & (np.maximum(np.abs(survey["x_m"]), np.abs(survey["y_m"])) <= MAX_COORDINATE_M)
    ]


def _points(survey: Records, grid: Grid) -> dict[int, tuple[Floats, Floats]]:
    """Each surveyed beacon's places (n, 2) and mean levels (n,), at most one to a cell."""
    points = {}
    for beacon in np.unique(survey["beacon"]).tolist():
        own = survey[survey["beacon"] == beacon]
        cells = own["x_m"] // grid.cell_m + 1j * (own["y_m"] // grid.cell_m)
        _, which, counts = np.unique(cells, return_inverse=True, return_counts=True)
        if len(counts) >= LEAST_POINTS:
            columns = own["x_m"], own["y_m"], np.exp(SKEW_PER_DB * own["rssi_dbm"])
            x_m, y_m, amplitudes = (np.bincount(which, column) / counts for column in columns)
            points[beacon] = np.column_stack([x_m, y_m]), np.log(amplitudes) / SKEW_PER_DB
    return points
