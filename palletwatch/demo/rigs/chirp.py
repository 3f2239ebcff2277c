import numpy as np

from palletwatch.demo.forklift import TICK_S
from palletwatch.demo.rigs.base import Beacon, Rig
from palletwatch.demo.stock import Fleet
from tracking.contract import Floats, Records
from tracking.simulator.chirps import ChirpSensor

# Around the acids and the floor south of them. Unequal heights let the filter find a tag's own.
_PLACES_M = (
    (40.0, 19.0, 3.0),
    (47.0, 19.0, 7.5),
    (54.0, 19.0, 3.0),
    (59.5, 23.0, 7.5),
    (59.5, 31.0, 3.0),
    (59.5, 39.5, 7.5),
    (52.5, 39.5, 4.0),
    (45.0, 39.5, 7.5),
    (43.0, 32.0, 3.0),
    (39.5, 26.0, 7.5),
    (48.0, 27.0, 7.5),
    (53.0, 32.0, 7.5),
)


class ChirpRig(Rig):
    """Tags begin at the installation's one start, so there is one forklift and its first load."""

    driver = "chirp"
    installation = "Chirping beacons"
    fleet = Fleet(sections=1, tags_per_area=1, south_tagged=False, pace=0.5)
    beacons = [
        Beacon(f"C{n + 1:02}", *at_m, period_s=round(0.5 + 0.007 * n, 3))
        for n, at_m in enumerate(_PLACES_M)
    ]
    link_for_each_tag = True
    resting_period_s = TICK_S
    roll_call_s = 60.0  # standing, a tag learns the beacons' true periods
    needs_start = True

    def __init__(self, seed: int) -> None:
        super().__init__(seed)
        periods_s = np.array([beacon.period_s for beacon in self.beacons], float)
        self._sensor = ChirpSensor(self._places_m, periods_s, seed=seed)

    def measure(self, time_s: float, tags: list[int], places_m: list[Floats]) -> Records:
        return self._sensor.measure(time_s, tags, places_m)
