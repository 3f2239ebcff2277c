"""The filter plugin contract: readings in, fixes out. Metres, seconds and the warehouse's frame."""

from abc import ABC, abstractmethod
from dataclasses import dataclass, field
from enum import IntEnum
from typing import Any, ClassVar

import numpy as np
from numpy.typing import NDArray

from warehouse.plugins import Plugin, PluginSettings, Registry

__all__ = [
    "CALIBRATION",
    "FIX",
    "NO_BEACON",
    "READING",
    "SURVEY",
    "Filter",
    "Kind",
    "PluginSettings",
    "Sensor",
    "Site",
]

Floats = NDArray[np.float64]
Records = NDArray[np.void]


class Kind(IntEnum):
    """What a reading measures, and so what its `value` means."""

    RANGE = 0  # slant distance to the beacon, m
    RSSI = 1  # signal strength between tag and beacon, dBm
    POSITION = 2  # x_m, y_m and perhaps z_m; value is its 95 % radius in m, or NaN if not given
    CHIRP = 3  # an anonymous chirp arrived; value is the receiver's own clock in s, or NaN
    SPEED = 4  # the carrier's wheel speed, m/s; negative in reverse
    HEADING = 5  # where the carrier points, degrees anticlockwise from the x axis


# These place nothing by themselves, and go to every filter that lists them.
AIDS = frozenset({Kind.SPEED, Kind.HEADING})

NO_BEACON = -1

# `tag` is any id; `beacon` is a row of Site.beacons_m. Fields that do not apply are NaN.
READING = np.dtype(
    [
        ("time_s", "f8"),
        ("tag", "i8"),
        ("beacon", "i4"),
        ("kind", "u1"),
        ("value", "f8"),
        ("x_m", "f8"),
        ("y_m", "f8"),
        ("z_m", "f8"),
    ]
)

# The tag lies within `radius95_m` of (x_m, y_m) 95 times in 100. Every field is finite.
FIX = np.dtype(
    [
        ("time_s", "f8"),
        ("tag", "i8"),
        ("x_m", "f8"),
        ("y_m", "f8"),
        ("z_m", "f8"),
        ("vx_mps", "f8"),
        ("vy_mps", "f8"),
        ("radius95_m", "f8"),
    ]
)

# One level heard at a known place.
SURVEY = np.dtype([("x_m", "f8"), ("y_m", "f8"), ("beacon", "i4"), ("rssi_dbm", "f8")])

# One range measured over a known distance, at an angle from the beacon's axis (NaN if unknown).
CALIBRATION = np.dtype([("distance_m", "f8"), ("angle_deg", "f8"), ("range_m", "f8")])


@dataclass(frozen=True, kw_only=True)
class Sensor:
    """A type of hardware's usual figures, for planning and simulation."""

    kind: Kind
    sigma: float  # the noise of one reading: m for a range, dB for a level, s for a chirp
    reach_m: float
    opening_deg: float = 360.0  # the whole angle of the cone, about straight down from a beacon
    rate_hz: float = 1.0  # how often a tag can be measured from one beacon


@dataclass(frozen=True, kw_only=True)
class Site:
    """What a filter may know before the first reading."""

    beacons_m: Floats  # (beacons, 3); NaN where a coordinate is unknown
    tag_height_m: float | None = None  # the usual height; a tag may be higher or lower
    outline_m: Floats | None = None  # (corners, 2)
    walls_m: Floats = field(default_factory=lambda: np.empty((0, 4)))  # x1, y1, x2, y2
    start_m: tuple[float, float, float] | None = None  # where tags begin, to about a metre
    # Upright faces that block sight, such as walls and racks: x1, y1, x2, y2 and height.
    obstacles_m: Floats = field(default_factory=lambda: np.empty((0, 5)))
    survey: Records = field(default_factory=lambda: np.empty(0, SURVEY))
    calibration: Records = field(default_factory=lambda: np.empty(0, CALIBRATION))
    # Each of these is empty, or has an entry for each beacon.
    periods_s: tuple[float, ...] = ()  # nominal time between chirps; NaN if it does not chirp
    technologies: tuple[str, ...] = ()  # such as "wifi"; "" if not stated
    rooms: tuple[str, ...] = ()  # "" if not stated


class Filter(Plugin, ABC):
    """Estimates where every tag of one installation is, from past readings only."""

    kinds: ClassVar[frozenset[Kind]]  # it is given readings of these kinds alone
    default_for: ClassVar[frozenset[Kind]] = frozenset()  # used for these when none is chosen

    def __init__(self, site: Site, settings: Any) -> None:
        self.site = site
        self.settings = settings

    @abstractmethod
    def update(self, readings: Records) -> Records:
        """Take READING rows, in time order for each tag, and return FIX rows in time order.

        Give a fix for each distinct time of each tag that can be placed, and none otherwise.
        """

    @abstractmethod
    def save_tag(self, tag: int) -> bytes:
        """All that is known of one tag; empty if nothing is."""

    @abstractmethod
    def restore_tag(self, tag: int, state: bytes) -> None:
        """Take back what `save_tag` gave, on the same site and settings. Empty forgets the tag."""

    def save_shared(self) -> bytes:
        """What was learnt across tags, such as a beacon's bias."""
        return b""

    def restore_shared(self, state: bytes) -> None:
        """Take back what `save_shared` gave. Called before any `restore_tag`."""


filters: Registry[Filter] = Registry("palletwatch.filters", Filter)
