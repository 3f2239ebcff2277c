import numpy as np
import pytest

from tracking.simulator import RangeSensor

BEACONS_M = [(0, 0, 13), (3, 4, 0), (6, 8, 0), (100, 0, 0)]
EXACT = {"sigma_m": 0, "bias_sigma_m": 0, "gross_rate": 0}


def errors_m(**faults):
    """A column for each of the three beacons in reach."""
    sensor = RangeSensor(BEACONS_M, seed=1, **EXACT | faults)
    readings = sensor.measure(0, np.arange(5000), np.zeros((5000, 3)))
    return readings["value"].reshape(-1, 3) - [5, 10, 13]


def test_each_tag_ranges_to_its_nearest_beacons_within_reach():
    sensor = RangeSensor(BEACONS_M, seed=1, nearest=2, **EXACT)
    readings = sensor.measure(9.5, [7, 8, 9], [(0, 0, 0), (98, 0, 0), (0, 500, 0)])
    assert readings[["time_s", "tag", "beacon", "value"]].tolist() == [
        (9.5, 7, 1, 5),
        (9.5, 7, 2, 10),
        (9.5, 8, 3, 2),
    ]


def test_noise_has_the_stated_spread():
    assert errors_m(sigma_m=0.1).std() == pytest.approx(0.1, rel=0.03)


def test_each_beacon_keeps_a_bias_of_its_own():
    biases_m = errors_m(bias_sigma_m=0.1)
    assert (biases_m == biases_m[0]).all()
    assert len(set(biases_m[0])) == 3


def test_gross_errors_are_too_long_and_as_rare_as_stated():
    gross_m = errors_m(gross_rate=0.05)
    assert (gross_m >= 0.5).mean() == pytest.approx(0.05, abs=0.01)
    assert gross_m.min() == 0


def test_the_seed_decides_the_readings():
    first, again, other = (
        RangeSensor(BEACONS_M, seed=seed).measure(0, [1], [(1, 1, 1)]).tobytes()
        for seed in (1, 1, 2)
    )
    assert first == again != other
