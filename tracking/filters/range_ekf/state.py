"""What the range filter knows of one tag, and the constants that shape it."""

from typing import NamedTuple

import numpy as np

# The state vector: place, velocity, the radio's offset and scale error, then one bias per link.
X, Y, Z, VX, VY, OFFSET, SCALE, BIAS = range(8)
LINKS = 12
STATES = BIAS + LINKS

STANDING, CRUISING, MANOEUVRING = range(3)
MODES = 3

TRACK = np.dtype(
    [
        ("time_s", "f8"),
        ("placed", "f8"),  # 1 while the modes hold an estimate
        ("side_known", "f8"),  # 1 once the mirror image across the beacons has been ruled out
        ("strikes", "f8"),  # rounds of ranges in a row that contradicted the estimate
        ("noise_m2", "f8"),  # the learnt variance of a range; 0 for a tag never heard
        ("link_beacon", "f8", LINKS),  # the beacon's row plus one; 0 for a free link
        ("link_time_s", "f8", LINKS),
        ("link_range_m", "f8", LINKS),
        ("weight", "f8", MODES),
        ("mean", "f8", (MODES, STATES)),
        ("covariance", "f8", (MODES, STATES * (STATES + 1) // 2)),  # lower triangle, by rows
    ]
)

# The latest range of one link, as the observation model and multilateration take it.
RANGE = np.dtype(
    [
        ("link", "i8"),
        ("x_m", "f8"),
        ("y_m", "f8"),
        ("z_m", "f8"),  # NaN: level with the tag
        ("range_m", "f8"),
        ("age_s", "f8"),
        ("new", "?"),  # not yet used
        ("variance_m2", "f8"),  # all that a bare position cannot explain: noise, bias and age
    ]
)


class Tuning(NamedTuple):
    """One set of values serves every site. Spreads are standard deviations."""

    height_m: float
    highest_m: float  # keeps a tag from its mirror image above ceiling beacons
    height_spread_m: float = 1.0
    height_memory_s: float = 30.0

    cruising_m2ps3: float = 0.1  # acceleration noise
    manoeuvring_m2ps3: float = 2.0
    velocity_memory_s: float = 20.0
    creep_m2ps: float = 1e-5  # of a standing tag
    starts_per_s: float = 0.01
    stops_per_s: float = 0.03
    changes_per_s: float = 0.1  # between cruising and manoeuvring

    first_noise_m: float = 0.12
    least_noise_m: float = 0.03
    noise_learning_rate: float = 0.03
    offset_spread_m: float = 0.15
    scale_spread: float = 0.02
    calibration_memory_s: float = 36_000.0
    bias_spread_m: float = 0.07
    bias_memory_m: float = 20.0  # reflections change as the tag travels
    bias_memory_s: float = 600.0

    blocked_share: float = 0.08  # ranges that went round an obstacle
    blocked_excess_m: float = 0.4
    blocked_spread_m: float = 0.4
    gross_density_per_m: float = 0.002  # ranges that mean nothing
