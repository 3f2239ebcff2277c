"""What the range filter knows of one tag, and the constants that shape it."""

from typing import NamedTuple

import numpy as np

# The state vector: place, velocity, the radio's offset and scale error, then one bias per link.
# NumPy integers, since numba compiles a function anew for each plain constant passed to it.
X, Y, Z, VX, VY, OFFSET, SCALE = np.arange(7)
BIAS = 7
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
        ("heard", "f8"),  # a bit for each link of the last epoch
        ("lone_epochs", "f8"),  # epochs in a row with the same single link
        ("noise_m2", "f8"),  # the learnt variance of a range; 0 for a tag never heard
        ("scale_spread", "f8"),  # how large a scale error has been allowed for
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
    height_spread_m: float
    height_memory_s: float = 20.0

    cruising_m2ps3: float = 0.05  # acceleration noise
    manoeuvring_m2ps3: float = 1.0
    velocity_memory_s: float = 20.0
    creep_m2ps: float = 4e-5  # of a standing tag
    starts_per_s: float = 0.003
    stops_per_s: float = 0.03
    changes_per_s: float = 0.1  # between cruising and manoeuvring

    first_noise_m: float = 0.15
    least_noise_m: float = 0.06
    noise_learning_rate: float = 0.05
    offset_spread_m: float = 0.15
    scale_spread: float = 0.007  # of a good radio; ranges that fit badly widen it
    scale_spread_per_noise_m: float = 0.1
    poor_scale_spread: float = 0.04  # of a radio or sound speed that was never calibrated
    good_noise_m: float = 0.15
    calibration_memory_s: float = 36_000.0
    bias_spread_m: float = 0.06
    bias_memory_m: float = 10.0  # reflections change as the tag travels
    bias_memory_s: float = 600.0

    blocked_share: float = 0.2  # ranges that went round an obstacle
    blocked_excess_m: float = 0.5
    blocked_spread_m: float = 0.6
    gross_density_per_m: float = 0.001  # ranges that mean nothing
