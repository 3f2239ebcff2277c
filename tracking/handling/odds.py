"""The probability of each slot, and of none, given where a tag stood. Plain NumPy.

A load goes in square to its slot, from either end. Each slot and end so implies a place for the
tag, a heading and a fork height, which are weighed against those measured. Errors follow
Student's t, whose heavy tails allow for range bias that the filter could not see.
"""

import math
from typing import NamedTuple

import numpy as np
from scipy.special import i0e, ndtr

from tracking.contract import Floats, Records
from tracking.handling.dwell import SIGMAS_IN_RADIUS, Facing, Stand

SLOT = np.dtype(
    [(name, "f8") for name in ("x_m", "y_m", "z_m", "length_m", "width_m", "heading_deg")]
    + [("taken", "?")]
)

CONFIDENT = 0.98
FREEDOM = 8  # degrees, of Student's t
PLAY_ACROSS, PLAY_ALONG = 0.07, 0.15  # the spread of a load's centre, as shares of its slot
FORK_CLEARANCE_M, FORK_SIGMA_M = 0.1, 0.12

# Prior weights, where a slot that the stock book allows has 1.
AGAINST_BOOK = 0.004  # putting into a slot that is taken, or lifting from an empty one
THROUGH_RACK = 0.01  # the vehicle would have stood in another slot
FLOOR_PER_M2 = 0.02
STACKED_PER_M = 0.02  # of floor loads: those set down on top of something

_TURN = np.radians(np.arange(0, 360, 5.0))


class Reach(NamedTuple):
    """From the tag to the load's centre."""

    distance_m: float = 0.0
    bearing_deg: float = 0.0  # anticlockwise from where the forks point


class Height(NamedTuple):
    """Of the load's base above the floor."""

    z_m: float
    sigma_m: float

    @classmethod
    def of_forks(cls, fork_height_m: float) -> "Height":
        return cls(fork_height_m - FORK_CLEARANCE_M, FORK_SIGMA_M)


class Odds(NamedTuple):
    slots: Floats  # a probability for each slot given
    floor: float
    is_confident: bool
    place_m: tuple[float, float, float]  # of the load, as measured
    radius95_m: float


def range_m(stand: Stand, reach: Reach) -> float:
    """How far from the tag a slot can be and still matter."""
    return reach.distance_m + 5 * stand.sigma_m + 1.5


def weigh(
    stand: Stand, reach: Reach, height: Height | None, slots: Records, *, lifting: bool = False
) -> Odds:
    """`slots` are the SLOT rows within `range_m` of the tag."""
    bearing = math.radians(reach.bearing_deg)
    tag_m = complex(stand.x_m, stand.y_m)  # points of the floor are complex numbers here
    turns = _facing_density(stand.facing, _TURN)
    turns /= turns.sum()
    loads_m = tag_m + reach.distance_m * np.exp(1j * (_TURN + bearing))

    in_plan = _fit_in_plan(stand, reach, slots)
    measured = in_plan * _fit_in_height(height, slots["z_m"])
    weights = measured * np.where(slots["taken"] == lifting, 1.0, AGAINST_BOOK)
    # Beneath a raised slot there may be open floor, so only the lowest are in the way.
    lowest = slots[slots["z_m"] < 1.0]
    clear = float(turns @ (1 - _share_within(loads_m, lowest, stand.sigma_m)))
    on_floor = float(_fit_in_height(height, np.zeros(1))[0]) + (STACKED_PER_M if height else 0)
    floor = FLOOR_PER_M2 * max(clear, 1e-4) * on_floor
    total = float(weights.sum()) + floor

    is_confident = floor / total >= CONFIDENT
    if len(slots) and weights.max() / total >= CONFIDENT:
        # The book may settle a tie, but is not trusted to overrule what was measured.
        is_confident = bool(measured[np.argmax(weights)] >= measured.max() / 2)
    load_m = complex(turns @ loads_m)
    misses_m = np.abs(loads_m - load_m)
    order = np.argsort(misses_m)
    swing_m = float(misses_m[order][np.searchsorted(np.cumsum(turns[order]), 0.95)])
    place_m = load_m.real, load_m.imag, max(height.z_m, 0.0) if height else 0.0
    radius95_m = SIGMAS_IN_RADIUS * stand.sigma_m + swing_m
    return Odds(weights / total, floor / total, is_confident, place_m, radius95_m)


def _fit_in_plan(stand: Stand, reach: Reach, slots: Records) -> Floats:
    """The density of the tag's place and heading for each slot, over that of any heading."""
    arm_m = reach.distance_m * np.exp(1j * math.radians(reach.bearing_deg))
    along_m = np.hypot(stand.sigma_m, PLAY_ALONG * slots["length_m"])
    across_m = np.hypot(stand.sigma_m, PLAY_ACROSS * slots["width_m"])
    footprints = slots[np.unique(_centres_m(slots), return_index=True)[1]]
    density = np.zeros(len(slots))
    for end_deg in (0, 180):
        angles = np.radians(slots["heading_deg"] + end_deg)
        tags_m = _centres_m(slots) - arm_m * np.exp(1j * angles)
        miss_m = (complex(stand.x_m, stand.y_m) - tags_m) * np.exp(-1j * angles)
        squares = (miss_m.real / along_m) ** 2 + (miss_m.imag / across_m) ** 2
        fit = (1 + squares / FREEDOM) ** (-FREEDOM / 2 - 1) / (2 * math.pi * along_m * across_m)
        outside = reach.distance_m > slots["length_m"] / 2
        blocked = outside & (_share_within(tags_m, footprints, 0.01) > 0.5)
        density += fit * _facing_density(stand.facing, angles) * np.where(blocked, THROUGH_RACK, 1)
    return density / 2


def _fit_in_height(height: Height | None, levels_m: Floats) -> Floats:
    if height is None:
        return np.ones(len(levels_m))
    squares = ((height.z_m - levels_m) / height.sigma_m) ** 2
    return (1 + squares / FREEDOM) ** (-(FREEDOM + 1) / 2) / (2.6 * height.sigma_m)


def _facing_density(facing: Facing, angles: Floats) -> Floats:
    """Von Mises' density with a share of uniform, scaled so that uniform is 1."""
    kappa = math.radians(facing.sigma_deg) ** -2
    peak = np.exp(kappa * (np.cos(angles - math.radians(facing.angle_deg)) - 1)) / i0e(kappa)
    return np.asarray(facing.wrong_share + (1 - facing.wrong_share) * peak)


def _share_within(points_m: np.typing.ArrayLike, slots: Records, sigma_m: float) -> Floats:
    """For each point, blurred by `sigma_m`, how much of it lies in some slot's footprint."""
    local_m = np.subtract.outer(points_m, _centres_m(slots))
    local_m *= np.exp(-1j * np.radians(slots["heading_deg"]))
    share = np.ones(local_m.shape)
    for off_m, size_m in ((local_m.real, slots["length_m"]), (local_m.imag, slots["width_m"])):
        share *= ndtr((size_m / 2 - off_m) / sigma_m) - ndtr((-size_m / 2 - off_m) / sigma_m)
    return np.asarray(np.minimum(share.sum(axis=1), 1.0))


def _centres_m(slots: Records) -> np.typing.NDArray[np.complex128]:
    return np.asarray(slots["x_m"] + 1j * slots["y_m"])
