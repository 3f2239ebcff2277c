"""One run of Fogel's simulation: ten tags take ten random steps under a square grid of beacons."""

import math
from collections.abc import Callable, Iterable
from dataclasses import replace
from itertools import product

import numpy as np

from tracking.contract import Floats, Kind, Records, Site
from tracking.planning.hall import rectangle_m
from tracking.planning.study_chirps import chirp_trial
from tracking.planning.study_hardware import Hardware
from tracking.simulator.radio import RadioSensor
from tracking.simulator.ranging import RangeSensor
from tracking.simulator.ultrasound import TIMER_SIGMA_M, UltrasoundSensor

TAGS, STEPS, STEP_M = 10, 10, 0.1
ROOM_M, LEAST_SQUARES, MOST_SQUARES = 10.0, 3, 8
SURVEYED_PER_SIDE = 7
MOST_ROUNDS = 10  # of readings in one step
AT_1M_DBM, PATH_EXPONENT, DB_PER_NEPER = -45.0, 2.2, 8.686

Measure = Callable[[float, Floats], Records]  # at a time, of every tag at its place


def trial(
    hardware: Hardware, ceiling_m: float, spacing_m: float, tag_height_m: float, seed: int
) -> Floats:
    """Horizontal errors, (steps, tags). NaN where the filter gave no fix."""
    if hardware.kind == Kind.CHIRP:
        return chirp_trial(hardware, ceiling_m, spacing_m, tag_height_m, seed)
    # Whole squares: a ragged margin at the walls would make the error jump about with the spacing.
    squares = min(max(round(ROOM_M / spacing_m), LEAST_SQUARES), MOST_SQUARES)
    side_m, random = squares * spacing_m, np.random.default_rng([seed, 1])
    site = Site(
        beacons_m=_grid_m(spacing_m * np.arange(squares + 1), ceiling_m),
        tag_height_m=tag_height_m,
        outline_m=rectangle_m(side_m, side_m),
    )
    surveyed_m = _grid_m(np.arange(SURVEYED_PER_SIDE) * side_m / SURVEYED_PER_SIDE, tag_height_m)
    surveyed_m[:, :2] += random.uniform(0, side_m / SURVEYED_PER_SIDE, (len(surveyed_m), 2))
    if hardware.kind == Kind.RSSI:
        site, measure = _levels(hardware, site, surveyed_m, seed)
    elif hardware.is_ultrasound:
        site, measure = _ultrasound(hardware, site, surveyed_m, seed)
    else:
        measure = _ranges(hardware, site, seed)
    return _walk(hardware, site, measure, side_m, random)


def _walk(
    hardware: Hardware, site: Site, measure: Measure, side_m: float, random: np.random.Generator
) -> Floats:
    """A step takes a second, or a slow sensor's interval. The error counts at its end."""
    tracker, step_s = hardware.new_filter(site), max(1.0, 1 / hardware.rate_hz)
    rounds = min(max(round(hardware.rate_hz), 1), MOST_ROUNDS)
    places_m = np.full((TAGS, 3), site.tag_height_m, dtype=float)
    places_m[:, :2] = random.uniform(0, side_m, (TAGS, 2))
    errors_m = np.full((STEPS, TAGS), np.nan)
    for step in range(STEPS):
        former_m = places_m.copy()
        places_m[:, :2] = (places_m[:, :2] + random.normal(0, STEP_M, (TAGS, 2))).clip(0, side_m)
        readings = np.concatenate(
            [
                measure((step + share) * step_s, former_m + share * (places_m - former_m))
                for share in np.arange(1, rounds + 1) / rounds
            ]
        )
        if len(readings):
            fixes = tracker.update(readings)[::-1]
            tags, latest = np.unique(fixes["tag"], return_index=True)
            fixed_m = np.column_stack([fixes["x_m"], fixes["y_m"]])[latest]
            errors_m[step, tags] = np.linalg.norm(fixed_m - places_m[tags, :2], axis=1)
    return errors_m


def _grid_m(line_m: Iterable[float], height_m: float) -> Floats:
    return np.array([(x_m, y_m, height_m) for x_m, y_m in product(line_m, repeat=2)], dtype=float)


def _ultrasound(
    hardware: Hardware, site: Site, surveyed_m: Floats, seed: int
) -> tuple[Site, Measure]:
    sensor = UltrasoundSensor(
        site.beacons_m,
        seed=seed,
        reach_m=hardware.reach_m,
        opening_deg=min(hardware.opening_deg, 359),
    )
    random = np.random.default_rng([seed, 2])
    added_m = math.sqrt(max(hardware.sigma**2 - TIMER_SIGMA_M**2, 0))

    def noisy(rows: Records, column: str) -> Records:
        rows[column] = np.maximum(rows[column] + random.normal(0, added_m, len(rows)), 0)
        return rows

    def measure(time_s: float, places_m: Floats) -> Records:
        return noisy(sensor.measure(time_s, np.arange(TAGS), places_m), "value")

    return replace(site, calibration=noisy(sensor.calibrate(surveyed_m), "range_m")), measure


def _ranges(hardware: Hardware, site: Site, seed: int) -> Measure:
    sensor = RangeSensor(
        site.beacons_m,
        seed=seed,
        nearest=hardware.nearest,
        reach_m=hardware.reach_m,
        sigma_m=hardware.sigma,
        bias_sigma_m=0.0,
    )
    least_cosine = math.cos(math.radians(hardware.opening_deg / 2))

    def measure(time_s: float, places_m: Floats) -> Records:
        readings = sensor.measure(time_s, np.arange(TAGS), places_m)
        up_m = site.beacons_m[readings["beacon"]] - places_m[readings["tag"]]
        return readings[up_m[:, 2] >= least_cosine * np.linalg.norm(up_m, axis=1)]

    return measure


def _levels(hardware: Hardware, site: Site, surveyed_m: Floats, seed: int) -> tuple[Site, Measure]:
    """Half the noise's variance is fading, which a standing tag cannot average away."""
    sensor = RadioSensor(
        site.beacons_m,
        seed=seed,
        at_1m_dbm=AT_1M_DBM,
        exponent=PATH_EXPONENT,
        rice=(DB_PER_NEPER / hardware.sigma) ** 2,
        noise_db=hardware.sigma / math.sqrt(2),
        floor_dbm=AT_1M_DBM - 10 * PATH_EXPONENT * math.log10(hardware.reach_m),
    )

    def measure(time_s: float, places_m: Floats) -> Records:
        return sensor.measure(time_s, np.arange(TAGS), places_m)

    return replace(site, survey=sensor.survey(surveyed_m)), measure
