"""What is kept of each tag, and the working memory that all tags share.

A cloud is float32, (5, particles): a row each for x, y, z, vx and vy, so that loops over
particles compile to SIMD. Its x and y count from the track's origin, to keep their precision.
"""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from tracking.contract import Floats

Singles = NDArray[np.float32]
f32: Any = np.float32  # numba widens to float64 wherever a plain constant is used

X, Y, Z, VX, VY = range(5)
MOST_HEARD = 12  # more factors in a weight could overflow float32

TRACK = np.dtype(
    [
        ("time_s", "f8"),
        ("draws", "f8"),  # its place in its random stream; 0 until it is heard
        ("kept", "f8"),  # particles; 0 until three beacons have placed it
        ("origin_x_m", "f8"),
        ("origin_y_m", "f8"),
        ("spread_m", "f8", 3),  # of the cloud, along each axis
        ("height_m", "f8"),  # the last that spare ranges confirmed
        ("log_noise", "f8"),  # of how much noisier its ranges are than the model says
        ("doubts", "f8"),  # steps in a row at which misfits left it unplaced
        ("doubt_m", "f8"),  # fades over the steps that the cloud takes to catch up
        # The latest range of each beacon lately heard, newest first.
        ("heard", "f8"),
        ("beacon", "f8", MOST_HEARD),
        ("range_m", "f8", MOST_HEARD),
        ("age_s", "f8", MOST_HEARD),
        ("verdict", "f8", MOST_HEARD),
    ]
)
FITS, BLOCKED, MISFITS = 0.0, 1.0, 2.0


class Setup(NamedTuple):
    beacons_m: Floats
    obstacles_m: Floats
    walls_m: Floats
    form: int  # an index of calibration.FORMS
    model: Singles  # the mean's three coefficients, the variance's three, and its floor
    least_log_noise: float
    height_m: float
    lowest_m: float
    highest_m: float
    adaptive: bool
    seed: int


class Scratch(NamedTuple):
    cloud: Singles
    spare: Singles
    noise: Singles  # three rows of normals and two of uniforms
    weights: Singles
    clear: Singles  # 1 where a particle sees the beacon, 0 where it does not
    predicted: Singles  # for one beacon: the range's excess and variance
    shares: NDArray[np.uint32]  # how many children each particle is due
    parents: NDArray[np.uint32]
    mean: Floats  # of each row of the cloud
    spread_m: Floats  # along each axis


def new_scratch(particles: int) -> Scratch:
    cloud, spare, noise = np.empty((3, 5, particles), np.float32)
    rows = np.empty((4, particles), np.float32)
    shares, parents = np.empty((2, particles + 1), np.uint32)
    return Scratch(
        cloud, spare, noise, rows[0], rows[1], rows[2:], shares, parents, np.zeros(5), np.zeros(3)
    )
