import numpy as np
import pytest

from hardware.contract import drivers
from hardware.simulated import SimulatedDevice
from tracking.simulator import RangeSensor

BEACONS_M = {"0A01": (3.0, 4.0, 0.0), "0A02": (6.0, 8.0, 0.0)}


def through(driver_name, instants):
    driver = drivers.get(driver_name)(None)
    sensor = RangeSensor(list(BEACONS_M.values()), seed=1, sigma_m=0, bias_sigma_m=0, gross_rate=0)
    readings = np.concatenate([sensor.measure(*instant) for instant in instants])
    decoded = driver.feed(SimulatedDevice(driver, BEACONS_M, ["P1", "P2"]).emit(readings))
    assert decoded.rejects == []
    return decoded.readings


def test_a_dwm1001_tag_sends_a_line_for_each_instant():
    readings = through("dwm1001", [(1, [0], [(0, 0, 0)]), (2, [0], [(3, 4, 1)])])
    assert [reading.beacon for reading in readings] == ["0A01", "0A02"] * 2
    assert [reading.value for reading in readings] == pytest.approx([5, 10, 1, 5.1])


def test_json_carries_many_tags_and_their_time():
    readings = through("json", [(7.5, [0, 1], [(0, 0, 0), (9, 12, 0)])])
    assert [(r.time_s, r.tag, r.beacon, r.value) for r in readings] == [
        (7.5, "P1", "0A01", 5),
        (7.5, "P1", "0A02", 10),
        (7.5, "P2", "0A02", 5),
        (7.5, "P2", "0A01", 10),
    ]
