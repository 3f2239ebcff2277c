"""The demo's hardware: a gateway for the pallets' tags, and a DWM1001 on each forklift."""

from typing import NamedTuple

from hardware.contract import drivers
from hardware.simulated import SimulatedDevice
from palletwatch.demo import floor
from palletwatch.demo.forklift import TICK_S
from palletwatch.demo.scenario import Scenario
from tracking.simulator import RangeSensor

GATEWAY = "Pallet tag gateway"
RESTING_PERIOD_S = 4.0  # a tag that feels itself move reports at every tick


class Link(NamedTuple):
    """One connection."""

    name: str
    driver: str
    own_tag: str = ""


class Devices:
    def __init__(self, scenario: Scenario, seed: int) -> None:
        self._scenario = scenario
        self._tagged = [load for load in scenario.loads if load.tag]
        self._ticks = 0
        beacons_m = list(floor.BEACONS_M.values())
        self._pallet_sensor = RangeSensor(beacons_m, seed=seed, nearest=6)
        self._forklift_sensor = RangeSensor(beacons_m, seed=seed)
        self.links = [
            Link(GATEWAY, "json"),
            *(Link(truck.name, "dwm1001", truck.tag) for truck in scenario.forklifts),
        ]
        tags = [load.tag for load in self._tagged]
        self._devices = {
            link.name: _device(link.driver, [link.own_tag] if link.own_tag else tags)
            for link in self.links
        }

    def emit(self, time_s: float, *, every_tag: bool = False) -> dict[str, bytes]:
        """What each link sends in one tick."""
        self._ticks += 1
        period = round(RESTING_PERIOD_S / TICK_S)
        carried = [forklift.load for forklift in self._scenario.forklifts]
        due = [
            tag
            for tag, load in enumerate(self._tagged)
            if every_tag or load in carried or (tag + self._ticks) % period == 0
        ]
        places_m = [self._scenario.tag_place_m(self._tagged[tag]) for tag in due]
        readings = {GATEWAY: self._pallet_sensor.measure(time_s, due, places_m)}
        for forklift in self._scenario.forklifts:
            readings[forklift.name] = self._forklift_sensor.measure(time_s, [0], [forklift.place_m])
        return {name: self._devices[name].emit(rows) for name, rows in readings.items()}


def _device(driver: str, tags: list[str]) -> SimulatedDevice:
    plugin = drivers.get(driver)
    return SimulatedDevice(plugin(plugin.parse_settings({})), floor.BEACONS_M, tags)
