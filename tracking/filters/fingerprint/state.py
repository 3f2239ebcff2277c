"""What is kept for each tag: one record, and a cloud of particles."""

import math
from typing import Any

import numpy as np

from tracking.contract import Records
from tracking.filters.base import Track
from tracking.filters.compiling import step

Particle = Any  # one record of PARTICLE, as numba sees it

VERSION = 2
LINKS = 16  # the beacons followed at a time
GAINS = 3  # further technologies share these
BIAS_STEPS, DOUBT_STEPS = 32.0, 255.0

TRACK = np.dtype(
    [
        ("random", "u8"),
        ("count", "i8"),  # of particles; 0 until the first level
        ("time_s", "f8"),
        ("moved_s", "f8"),
        ("reviewed_s", "f8"),
        ("still_s", "f8"),  # how long it has seemed to stand
        ("misfit", "f8"),  # of recent levels, in variances; about 1 when all is as expected
        ("wheel_mps", "f8"),
        ("wheel_until_s", "f8"),
        ("compass_rad", "f8"),
        ("compass_until_s", "f8"),
        ("gain_db2", "f8", GAINS),  # the variance of each particle's gain
        ("heard_s", "f8", LINKS),
        ("beacon", "i4", LINKS),  # the beacon's row plus one; 0 for a free link
        ("last_dbm", "f4", LINKS),
        ("mean_dbm", "f4", LINKS),  # of the last second or so
        ("samples", "f4", LINKS),  # how many readings that mean is worth
        ("noise_db2", "f4", LINKS),
    ]
)

PARTICLE = np.dtype(
    [
        ("x_m", "f4"),  # from the grid's corner
        ("y_m", "f4"),
        ("vx_mps", "f4"),  # both 0 while it stands
        ("vy_mps", "f4"),
        ("weight", "f4"),
        ("gain_db", "f4", GAINS),
        # The map's error for each link and its standard deviation, as parts of the map's sigma.
        ("bias", "i1", LINKS),
        ("doubt", "u1", LINKS),
    ]
)


def pack(track: Records, cloud: Records) -> bytes:
    """`track` holds one record."""
    return bytes([VERSION]) + track.tobytes() + cloud[: track["count"][0]].tobytes()


def unpack(state: bytes) -> tuple[Records, Records]:
    track = np.frombuffer(state, TRACK, count=1, offset=1)
    return track, np.frombuffer(state, PARTICLE, offset=1 + TRACK.itemsize)


def check(state: bytes, beacons: int, most_particles: int) -> None:
    if state[0] != VERSION:
        raise ValueError(f"State version {state[0]} is not {VERSION}.")
    if len(state) <= TRACK.itemsize or (len(state) - 1 - TRACK.itemsize) % PARTICLE.itemsize:
        raise ValueError("The state is cut short.")
    track, cloud = unpack(state)
    if not (
        track["count"][0] == len(cloud) <= most_particles
        and all(
            np.isfinite(part[n]).all() for part in (track, cloud) for n in part.dtype.names or ()
        )
        and 0 <= track["beacon"].min() <= track["beacon"].max() <= beacons
        and min(track[name].min() for name in ("still_s", "gain_db2", "samples", "noise_db2")) >= 0
        and (cloud["weight"] >= 0).all()
        and (not len(cloud) or cloud["weight"].any())
    ):
        raise ValueError("The state is damaged.")


@step
def uniform(track: Track) -> float:
    """From the tag's own SplitMix64 stream; never 0 or 1."""
    track["random"] += np.uint64(0x9E3779B97F4A7C15)
    bits = track["random"]
    bits = (bits ^ (bits >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    bits = (bits ^ (bits >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return (np.int64(bits >> np.uint64(12)) + 0.5) / 2.0**52


@step
def jitter(track: Track) -> float:
    """Bell-shaped with unit variance, and cheaper than a normal variate."""
    return (uniform(track) + uniform(track) - 1) * math.sqrt(6.0)


@step(forceinline=True)
def set_bias(particle: Particle, link: int, bias: float, variance: float, dither: float) -> None:
    """Random rounding keeps a byte from swallowing small changes."""
    particle["bias"][link] = int(min(max(bias * BIAS_STEPS, -127.0), 126.0) + 128 + dither) - 128
    particle["doubt"][link] = int(min(math.sqrt(variance) * DOUBT_STEPS + dither, DOUBT_STEPS))
