"""What the vehicle filter knows of one tag, and the constants that shape it."""

from typing import NamedTuple

import numpy as np

from tracking.filters.kalman.rounds import LINK_FIELDS, LINKS

X, Y, VX, VY, AX, AY = np.arange(6)
STATES = 6

TRACK = np.dtype(
    [
        ("time_s", "f8"),
        ("placed", "f8"),  # 1 while `mean` holds an estimate
        ("mean", "f8", STATES),
        ("covariance", "f8", (STATES, STATES)),
        ("agitation", "f8"),  # 0 when cruising; scales the extra noise of a manoeuvre
        ("drift", "f8", 5),  # recent innovations as a pull in x and y, and its xx, xy, yy
        ("ranged_s", "f8"),  # when a range last came
        ("checked_s", "f8"),  # when the round was last checked
        ("contradicted_s", "f8"),  # for how long the round has fitted another place better
        ("doubt_m", "f8"),  # added to the radius for a mirror image or a contradiction
        ("dilution", "f8", 3),  # the place's xx, xy, yy for each unit of range variance
        ("speed_mps", "f8"),
        ("speed_until_s", "f8"),
        ("heading", "f8", 2),  # a unit vector; zeros until one is reported
        ("heading_until_s", "f8"),
        ("link_excess", "f8", LINKS),  # the running mean of innovations, in standard deviations
        ("link_refused", "f8", LINKS),  # 1 if the latest range was set aside
        *LINK_FIELDS,
    ]
)


class Tuning(NamedTuple):
    height_m: float
    speed_noise_mps: float
    heading_noise_rad: float

    jerk_m2ps5: float = 0.07
    acceleration_m2ps3: float = 0.005
    acceleration_memory_s: float = 2.0
    manoeuvre_jerk_m2ps5: float = 1.0  # these two at an agitation of 1
    manoeuvre_m2ps3: float = 1.0
    drift_memory_s: float = 0.5
    drift_threshold: float = 4.0  # chi-squared, with two degrees of freedom
    agitation_per_s: float = 0.3
    agitation_memory_s: float = 1.0
