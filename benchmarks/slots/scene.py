"""A simulated hall in which each truck fills the racks on both sides of its own aisle."""

import math
from typing import NamedTuple

import numpy as np

from tracking.contract import NO_BEACON, READING, Floats, Kind, Records
from tracking.handling.odds import SLOT

BAYS, LEVELS, LOADS_PER_TRUCK = 24, 3, 102
BAY_M, DEPTH_M, LEVEL_M, AISLE_M, HEAD_M = 0.9, 1.3, 1.6, 3.2, 5.0
PITCH_M, LENGTH_M = AISLE_M + 2 * DEPTH_M, HEAD_M + BAYS * BAY_M + 2
TAG_HEIGHT_M, BEACON_HEIGHT_M, LOAD_OFFSET_M = 2.2, 5.5, 1.5
SPEED_MPS = 2.0
DWELL_S = (3.0, 6.0)
GROSS_M, SHORT_SHARE = (1.0, 2.0), 0.25


class Radio(NamedTuple):
    sigma_m: float
    bias_sigma_m: float  # each beacon's constant bias is drawn once
    gross_rate: float  # of single ranges
    blocked_share: float  # of stops: one beacon is grossly wrong for the whole stop
    spacing_m: float | None  # of the grid of beacons; None for four, round each aisle
    nearest: int
    rate_hz: float = 4.0
    compass: bool = False
    filter: str = "ekf"


# The paper saw gross errors that lasted at 3 of its 21 places.
NANOLOC = Radio(math.sqrt(0.1328), 0.2, 0.05, 3 / 21, spacing_m=6.0, nearest=12)
FOUR_BEACONS = NANOLOC._replace(spacing_m=None, nearest=4)
UWB = Radio(0.08, 0.03, 0.01, 3 / 21, spacing_m=12.0, nearest=6)


class Job(NamedTuple):
    lift_s: float
    put_down_s: float
    slot: int  # a row of `slots_of`
    fork_height_m: float  # as the sensor read it


def rack_corners_m(aisle: int) -> list[tuple[float, float]]:
    return [(HEAD_M, aisle * PITCH_M), (HEAD_M, (aisle + 1) * PITCH_M - DEPTH_M)]


def slots_of(aisles: int) -> Records:
    """SLOT rows by aisle, side, bay and level."""
    rows = [
        (x_m + (bay + 0.5) * BAY_M, y_m + DEPTH_M / 2, level * LEVEL_M, DEPTH_M, BAY_M, 90, False)
        for aisle in range(aisles)
        for x_m, y_m in rack_corners_m(aisle)
        for bay in range(BAYS)
        for level in range(LEVELS)
    ]
    return np.array(rows, SLOT)


def beacons_of(radio: Radio, aisles: int) -> Floats:
    width_m = aisles * PITCH_M
    steps_m = (radio.spacing_m, radio.spacing_m) if radio.spacing_m else (LENGTH_M, PITCH_M)
    xs_m, ys_m = (
        np.linspace(0, size_m, max(round(size_m / step_m), 1) + 1)
        for size_m, step_m in zip((LENGTH_M, width_m), steps_m, strict=True)
    )
    return np.array([(x_m, y_m, BEACON_HEIGHT_M) for y_m in ys_m for x_m in xs_m])


def shift(
    radio: Radio, aisles: int, seed: int, loads: int = LOADS_PER_TRUCK
) -> list[tuple[list[Job], Records]]:
    """Each truck's jobs and READING rows, from time 0. A truck's tag is its aisle's number."""
    random = np.random.default_rng(seed)
    slots, beacons_m = slots_of(aisles), beacons_of(radio, aisles)
    biases_m = random.normal(0, radio.bias_sigma_m, len(beacons_m))
    trucks = []
    for aisle in range(aisles):
        rows = aisle * len(slots) // aisles + random.permutation(len(slots) // aisles)[:loads]
        jobs, path = _drive(aisle, slots, rows.tolist(), radio.rate_hz, random)
        readings = _measure(radio, path, jobs, beacons_m, biases_m, random)
        readings["tag"] = aisle
        trucks.append((jobs, readings))
    return trucks


def _drive(
    aisle: int, slots: Records, rows: list[int], rate_hz: float, random: np.random.Generator
) -> tuple[list[Job], Floats]:
    """The jobs, and rows of time and the tag's x, y and heading."""
    middle_m = (aisle + 0.5) * PITCH_M
    home = (LOAD_OFFSET_M + 1, middle_m, 180.0)
    poses, jobs = [(0.0, *home)], []

    def go(duration_s: float, x_m: float, y_m: float, heading_deg: float) -> float:
        poses.append((poses[-1][0] + duration_s, x_m, y_m, heading_deg))
        return poses[-1][0]

    for row in rows:
        slot = slots[row]
        side = math.copysign(1, slot["y_m"] - middle_m)
        heading_deg = 90 * side + random.normal(0, 2)
        x_m = slot["x_m"] + random.normal(0, 0.03)
        y_m = slot["y_m"] + random.normal(0, 0.05)
        x_m -= LOAD_OFFSET_M * math.cos(math.radians(heading_deg))
        y_m -= LOAD_OFFSET_M * math.sin(math.radians(heading_deg))
        before = (x_m, y_m - 1.2 * side, heading_deg)
        trip_s, dwell_s = 1.5 + (x_m - home[0]) / SPEED_MPS, random.uniform(*DWELL_S)
        lift_s = go(2, *home) - 0.5
        go(trip_s, *before[:2], 0)
        go(1.5, *before)
        arrived_s = go(2.5, x_m, y_m, heading_deg)
        go(dwell_s, x_m, y_m, heading_deg)
        go(2, *before)
        go(trip_s, *home)
        height_m = slot["z_m"] + random.uniform(0, 0.15) + random.normal(0, 0.03)
        jobs.append(Job(lift_s, arrived_s + 0.7 * dwell_s, row, float(height_m)))
    keys = np.array(poses)
    times_s = np.arange(0, keys[-1, 0], 1 / rate_hz)
    legs, share = np.divmod(np.interp(times_s, keys[:, 0], np.arange(len(keys))), 1)
    start, end = keys[legs.astype(int), 1:], keys[legs.astype(int) + 1, 1:]
    eased = (share * share * (3 - 2 * share))[:, None]
    return jobs, np.column_stack([times_s, start + eased * (end - start)])


def _measure(
    radio: Radio,
    path: Floats,
    jobs: list[Job],
    beacons_m: Floats,
    biases_m: Floats,
    random: np.random.Generator,
) -> Records:
    tags_m = np.column_stack([path[:, 1:3], np.full(len(path), TAG_HEIGHT_M)])
    distances_m = np.linalg.norm(tags_m[:, None] - beacons_m, axis=2)
    heard = np.argsort(distances_m, axis=1)[:, : radio.nearest]

    def gross_m(*shape: int) -> Floats:
        return random.uniform(*GROSS_M, shape) * np.where(random.random(shape) < SHORT_SHARE, -1, 1)

    errors_m = gross_m(*heard.shape) * (random.random(heard.shape) < radio.gross_rate)
    for job in jobs:
        if random.random() < radio.blocked_share:
            beacon = random.choice(heard[np.searchsorted(path[:, 0], job.put_down_s)])
            during = np.abs(path[:, :1] - job.put_down_s + 1.5) < 5
            errors_m[during & (heard == beacon)] = gross_m(1)[0]
    errors_m += biases_m[heard] + random.normal(0, radio.sigma_m, heard.shape)

    readings = np.zeros((len(path), radio.nearest + 1), READING)
    readings["time_s"] = path[:, :1]
    readings["x_m"] = readings["y_m"] = readings["z_m"] = np.nan
    ranges, compass = readings[:, :-1], readings[:, -1]
    ranges["kind"], ranges["beacon"] = Kind.RANGE, heard
    ranges["value"] = np.take_along_axis(distances_m, heard, 1) + errors_m
    compass["kind"], compass["beacon"] = Kind.HEADING, NO_BEACON
    compass["value"] = path[:, 3] + random.normal(random.normal(0, 2), 2, len(path))
    return (readings if radio.compass else ranges).ravel()
