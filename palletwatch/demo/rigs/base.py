from abc import ABC, abstractmethod
from collections.abc import Iterator, Sequence
from itertools import product
from typing import Any, ClassVar, NamedTuple

import numpy as np

from palletwatch.demo import floor
from palletwatch.demo.forklift import TICK_S
from palletwatch.demo.stock import Fleet
from tracking.contract import CALIBRATION, SURVEY, Floats, Records

GATEWAY = "Pallet tag gateway"


class Beacon(NamedTuple):
    name: str
    x_m: float
    y_m: float
    z_m: float
    technology: str = ""
    period_s: float | None = None


class Link(NamedTuple):
    """One connection. Without a tag of its own, it carries every tag that has no link."""

    name: str
    driver: str
    own_tag: str = ""


class Rig(ABC):
    """One kind of hardware as installed in the demo's building, and what it measures there."""

    driver: ClassVar[str]
    installation: ClassVar[str]
    fleet: ClassVar[Fleet]
    beacons: ClassVar[Sequence[Beacon]]
    link_for_each_tag: ClassVar[bool] = False  # the tag is the receiver, and names no other
    resting_period_s: ClassVar[float] = 1.0
    moving_period_s: ClassVar[float] = TICK_S  # for a forklift, and a tag that feels itself move
    roll_call_s: ClassVar[float] = 1.0  # enough readings for the filter to be sure of each tag
    alarm_delay_s: ClassVar[float | None] = None  # if the usual one is too short
    needs_start: ClassVar[bool] = False  # its tags must be switched on at a known place
    filter_settings: ClassVar[dict[str, Any]] = {}

    def __init__(self, seed: int) -> None:
        self.beacons_m = {beacon.name: beacon[1:4] for beacon in self.beacons}
        self._places_m = list(self.beacons_m.values())

    @abstractmethod
    def measure(self, time_s: float, tags: list[int], places_m: list[Floats]) -> Records:
        """READING rows for the tick that ends at `time_s`. The forklifts' tags come last."""

    def links(self, holders: dict[str, str]) -> list[Link]:
        """`holders` names the forklift or pallet that has each tag."""
        if self.link_for_each_tag:
            return [Link(holder, self.driver, tag) for tag, holder in holders.items()]
        return [Link(GATEWAY, self.driver)]

    def survey(self) -> Records:
        return np.empty(0, SURVEY)

    def calibration(self) -> Records:
        return np.empty(0, CALIBRATION)


def grid_m(columns: int, rows: int, inset_m: float) -> Iterator[floor.Point]:
    """Evenly over the whole floor, row by row."""
    xs_m = np.linspace(inset_m, floor.LENGTH_M - inset_m, columns).round(2).tolist()
    ys_m = np.linspace(inset_m, floor.WIDTH_M - inset_m, rows).round(2).tolist()
    return ((x_m, y_m) for y_m, x_m in product(ys_m, xs_m))
