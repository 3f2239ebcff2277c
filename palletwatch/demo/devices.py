"""What the scenario's tags measure in each tick, as the bytes of each connection."""

import numpy as np

from hardware.contract import drivers
from hardware.drivers.forklift import ForkliftDriver
from hardware.simulated import SimulatedDevice
from palletwatch.demo.forklift import TICK_S
from palletwatch.demo.rigs import Link, Rig
from palletwatch.demo.scenario import Scenario

REPORTS = Link("Forklift reports", "forklift")


class Devices:
    def __init__(self, scenario: Scenario, rig: Rig) -> None:
        self._scenario, self._rig = scenario, rig
        self._tagged = [load for load in scenario.loads if load.tag]
        self._ticks = 0
        holders = {load.tag: f"Pallet tag {load.tag}" for load in self._tagged}
        holders |= {forklift.tag: forklift.name for forklift in scenario.forklifts}
        self._tags = list(holders)
        self.links = rig.links(holders)
        link_of = {link.own_tag: number for number, link in enumerate(self.links)}
        self._link_of_tag = np.array([link_of.get(tag, link_of.get("")) for tag in self._tags])
        self._devices = list(map(self._device, self.links))
        self.links.append(REPORTS)
        self._terminal = ForkliftDriver(ForkliftDriver.parse_settings({}))

    def emit(self, time_s: float, *, every_tag: bool = False) -> dict[str, bytes]:
        """What each link sends in one tick, if anything."""
        self._ticks += 1
        rig, forklifts = self._rig, self._scenario.forklifts
        resting = 1 if every_tag else round(rig.resting_period_s / TICK_S)
        moving = 1 if every_tag else round(rig.moving_period_s / TICK_S)
        carried = [forklift.load for forklift in forklifts]
        places_m = {
            tag: self._scenario.tag_place_m(load)
            for tag, load in enumerate(self._tagged)
            if (tag + self._ticks) % (moving if load in carried else resting) == 0
        }
        for tag, forklift in enumerate(forklifts, len(self._tagged)):
            if (tag + self._ticks) % moving == 0:
                places_m[tag] = forklift.place_m
        readings = rig.measure(time_s, list(places_m), list(places_m.values()))
        links = self._link_of_tag[readings["tag"]]
        sent = {
            self.links[number].name: self._devices[number].emit(readings[links == number])
            for number in np.unique(links).tolist()
        }
        if reports := [report for forklift in forklifts for report in forklift.reports]:
            sent[REPORTS.name] = self._terminal.encode_reports(reports)
        for forklift in forklifts:
            forklift.reports.clear()
        return sent

    def _device(self, link: Link) -> SimulatedDevice:
        plugin = drivers.get(link.driver)
        return SimulatedDevice(plugin(plugin.parse_settings({})), self._rig.beacons_m, self._tags)
