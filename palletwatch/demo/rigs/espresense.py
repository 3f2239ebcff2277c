from palletwatch.demo import floor
from palletwatch.demo.forklift import TAG_HEIGHT_M
from palletwatch.demo.rigs.base import Beacon, Rig, grid_m
from palletwatch.demo.stock import Fleet
from tracking.contract import Floats, Records
from tracking.simulator.radio import RadioSensor

BUILDING_SEED = 1  # the shadows belong to the building, so the survey holds after a restart


class EspresenseRig(Rig):
    """Levels place a tag to metres, so one class of each opposed pair is known by slot."""

    driver = "espresense"
    installation = "ESPresense receivers"
    fleet = Fleet(tags_per_area=3, south_tagged=False, pace=0.5)
    beacons = [
        Beacon(f"node-{n:02}", *at_m, 3.0, "ble") for n, at_m in enumerate(grid_m(12, 8, 1.5), 1)
    ]
    filter_settings = {"top_speed_mps": 2.0}
    resting_period_s = 3.0
    moving_period_s = 0.6
    roll_call_s = 3.0
    alarm_delay_s = 5.0  # the radius swells for a few seconds at each turn

    def __init__(self, seed: int) -> None:
        super().__init__(seed)
        self._sensor = RadioSensor(
            self._places_m,
            seed=BUILDING_SEED,
            walls_m=floor.WALLS_M,
            at_1m_dbm=-59.0,
            exponent=2.7,
            floor_dbm=-88.0,
        )

    def measure(self, time_s: float, tags: list[int], places_m: list[Floats]) -> Records:
        return self._sensor.measure(time_s, tags, places_m)

    def survey(self) -> Records:
        places_m = [(*at_m, TAG_HEIGHT_M) for at_m in grid_m(30, 20, 1.0)]
        return self._sensor.survey(places_m, samples=5)
