import numpy as np

from palletwatch.demo import floor
from palletwatch.demo.forklift import TAG_HEIGHT_M, TICK_S
from palletwatch.demo.rigs.base import Beacon, Rig, grid_m
from palletwatch.demo.stock import Fleet
from tracking.contract import Floats, Records
from tracking.simulator.ultrasound import UltrasoundSensor

INTERVAL_S = (0.668, 1.332)


class CricketRig(Rig):
    """A beacon is heard only within about 3.7 m of the point below it, about once a second."""

    driver = "cricket"
    installation = "Cricket beacons"
    fleet = Fleet(tags_per_area=2, pace=0.6)
    beacons = [
        Beacon(f"01c0000000{n:06x}", *at_m, floor.CEILING_M - 1)
        for n, at_m in enumerate(grid_m(24, 16, 1.25), 1)
    ]
    link_for_each_tag = True
    resting_period_s = TICK_S
    roll_call_s = 4.0

    def __init__(self, seed: int) -> None:
        super().__init__(seed)
        self._sensor = UltrasoundSensor(self._places_m, seed=seed)
        self._random = np.random.default_rng([seed, 1])
        self._waits_s = self._random.uniform(0, 1, len(self.beacons))

    def measure(self, time_s: float, tags: list[int], places_m: list[Floats]) -> Records:
        self._waits_s -= TICK_S
        fired = self._waits_s <= 0
        self._waits_s[fired] += self._random.uniform(*INTERVAL_S, fired.sum())
        readings = self._sensor.measure(time_s, tags, places_m)
        return readings[fired[readings["beacon"]]]

    def calibration(self) -> Records:
        return self._sensor.calibrate([(*at_m, TAG_HEIGHT_M) for at_m in grid_m(9, 7, 3.0)])
