"""A study's run for Doppler beacons, which place a receiver only while it travels."""

import math

import numpy as np

from tracking.contract import Floats, Records, Site
from tracking.planning.study_hardware import Hardware
from tracking.simulator import chirp_trials
from tracking.simulator.chirps import ChirpSensor

SQUARES = 2  # nine beacons: the filter follows one room, of at most sixteen
STANDING_S, SETTLING_S, SCORED_S = 60.0, 10, 20
SPEED_MPS, START_ERROR_M, PERIOD_GAP_S = 0.8, 0.5, 0.005
STRIDE = 2  # of the path's places, between two calls of the simulator


def chirp_trial(
    hardware: Hardware, ceiling_m: float, spacing_m: float, tag_height_m: float, seed: int
) -> Floats:
    """One receiver's horizontal errors, (seconds, 1). NaN where a second gave no fix."""
    random, line_m = np.random.default_rng([seed, 3]), spacing_m * np.arange(SQUARES + 1)
    beacons_m = np.array([(x_m, y_m, ceiling_m) for x_m in line_m for y_m in line_m])
    moving_s = SETTLING_S + SCORED_S
    waypoints_m = np.full((moving_s, 3), float(tag_height_m))
    waypoints_m[:, :2] = random.uniform(0.1, 0.9, (moving_s, 2)) * line_m[-1]
    walked_m = chirp_trials.walk(waypoints_m, "curves", SPEED_MPS, moving_s)[::STRIDE]
    times_s = STANDING_S + np.arange(len(walked_m)) * chirp_trials.STEP_S * STRIDE
    path = np.vstack([[0, *walked_m[0]], np.column_stack([times_s, walked_m])])
    turn = random.uniform(0, math.tau)
    x_m, y_m = walked_m[0, :2] + START_ERROR_M * np.array([math.cos(turn), math.sin(turn)])
    periods_s = 1 / hardware.rate_hz + PERIOD_GAP_S * random.permutation(len(beacons_m))
    site = Site(
        beacons_m=beacons_m,
        periods_s=tuple(periods_s.tolist()),
        tag_height_m=tag_height_m,
        start_m=(x_m, y_m, tag_height_m),
    )
    errors_m, readings = np.full((SCORED_S, 1), np.nan), _heard(hardware, site, path, random)
    if len(readings):
        fixes = hardware.new_filter(site).update(readings)
        apart_m = chirp_trials.Trial(site, readings, path).errors_m(fixes, axes=2)
        for time_s, error_m in zip(fixes["time_s"], apart_m, strict=True):
            if 0 <= (second := math.floor(time_s - STANDING_S - SETTLING_S)) < SCORED_S:
                errors_m[second] = error_m
    return errors_m


def _heard(hardware: Hardware, site: Site, path: Floats, random: np.random.Generator) -> Records:
    """Each beacon is simulated alone: chirps are anonymous, and reach differs by beacon."""
    least_cosine, parts = math.cos(math.radians(hardware.opening_deg / 2)), []
    for beacon_m, period_s in zip(site.beacons_m, site.periods_s, strict=True):
        seed = int(random.integers(2**32))
        sensor = ChirpSensor([beacon_m], [period_s], seed=seed, jitter_s=hardware.sigma)
        up_m = beacon_m - path[:, 1:]
        distances_m = np.linalg.norm(up_m, axis=1)
        audible = (distances_m <= hardware.reach_m) & (up_m[:, 2] >= least_cosine * distances_m)
        for row, is_audible in zip(path, audible, strict=True):
            chirps = sensor.measure(row[0], [0], row[1:])
            if is_audible and len(chirps):
                parts.append(chirps)
    readings = np.concatenate(parts) if parts else chirps[:0]
    return readings[np.argsort(readings["time_s"])]
