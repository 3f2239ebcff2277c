"""The rigs whose tags measure a round of ranges at once."""

from typing import Any, ClassVar

import numpy as np

from palletwatch.demo import floor
from palletwatch.demo.rigs.base import GATEWAY, Beacon, Link, Rig, grid_m
from palletwatch.demo.stock import FORKLIFT, Fleet
from tracking.contract import Floats, Records
from tracking.simulator import RangeSensor


class _RangingRig(Rig):
    figures: ClassVar[dict[str, Any]]

    def __init__(self, seed: int) -> None:
        super().__init__(seed)
        self._sensor = RangeSensor(self._places_m, seed=seed, **self.figures)

    def measure(self, time_s: float, tags: list[int], places_m: list[Floats]) -> Records:
        return self._sensor.measure(time_s, tags, places_m)


class Dwm1001Rig(Rig):
    """A module on each forklift. A module sends only its own ranges, so pallets use a gateway."""

    driver = "dwm1001"
    installation = "Ceiling anchors"
    fleet = Fleet(finds_slots=True)
    beacons = [Beacon(name, *place_m) for name, place_m in floor.BEACONS_M.items()]
    resting_period_s = 4.0

    def __init__(self, seed: int) -> None:
        super().__init__(seed)
        self._pallet_sensor = RangeSensor(self._places_m, seed=seed, nearest=6)
        self._module_sensor = RangeSensor(self._places_m, seed=seed, nearest=4)

    def measure(self, time_s: float, tags: list[int], places_m: list[Floats]) -> Records:
        first = -self.fleet.sections
        pallets = self._pallet_sensor.measure(time_s, tags[:first], places_m[:first])
        modules = self._module_sensor.measure(time_s, tags[first:], places_m[first:])
        return np.concatenate([pallets, modules])

    def links(self, holders: dict[str, str]) -> list[Link]:
        modules = [
            Link(holder, self.driver, tag)
            for tag, holder in holders.items()
            if holder.startswith(FORKLIFT)
        ]
        return [Link(GATEWAY, "json"), *modules]


class MarvelmindRig(_RangingRig):
    """A frame holds four ranges, and every address is one byte."""

    driver = "marvelmind"
    installation = "Marvelmind beacons"
    fleet = Fleet(tags_per_area=4, finds_slots=True, pallet_tag="1{:02}", forklift_tag="9{}")
    beacons = [Beacon(str(n), *at_m, 6.0) for n, at_m in enumerate(grid_m(7, 5, 0.5), 1)]
    figures = {"sigma_m": 0.02, "bias_sigma_m": 0.01}


class SwarmRig(_RangingRig):
    """Radio reaches far, so anchors are few. They hang low, since slant magnifies the noise."""

    driver = "swarm"
    installation = "Swarm anchors"
    fleet = Fleet(tags_per_area=3, pallet_tag="0000B0000{:03}", forklift_tag="0000F0000{:03}")
    beacons = [
        Beacon(f"0000A0000{n:03}", *at_m, 4.0) for n, at_m in enumerate(grid_m(5, 4, 0.5), 1)
    ]
    figures = {"nearest": 6, "reach_m": 50.0, "sigma_m": 0.36, "gross_rate": 0.03}
