import numpy as np
import pytest

from tracking.simulator.vehicle import drive
from tracking.waking import predict_path, wake_set

GRID = np.array([[x, y, 6.0] for x in range(0, 101, 10) for y in range(0, 101, 10)])


def test_the_path_is_straight_and_its_radius_grows():
    path = predict_path((1, 2), (2, -1), 0.3, horizon_s=2, age_s=1)
    assert path[0] == pytest.approx([0, 3, 1, 0.3 + 0.5 + 0.5])
    assert path[-1] == pytest.approx([2, 7, -1, 0.3 + 1.5 + 4.5])


def test_every_beacon_that_a_swerving_truck_comes_near_is_awake():
    random = np.random.default_rng(0)
    for _ in range(30):
        turn = (4.0, random.uniform(-1, 3), random.uniform(-15, 15))
        truth = drive(random.uniform(30, 60, 2), [(3.0, 2.0, 0.0), turn], 0.1)[30:]
        awake = wake_set(predict_path(truth[0, 1:3], (2, 0), 0.1, 4), GRID, 12)
        near = np.linalg.norm(truth[:, None, 1:3] - GRID[:, :2], axis=2).min(axis=0) <= 12
        assert set(np.flatnonzero(near)) <= set(awake)
        assert len(awake) < len(GRID) / 4


def test_a_row_of_beacons_is_joined_by_one_off_the_row():
    beacons = np.array([*([x, 0.0] for x in range(6)), [2, 30], [2, 90], [np.nan, 0]])
    assert wake_set(predict_path((2, 1), (0, 0), 0.1, 0), beacons, 0).tolist() == list(range(7))


@pytest.mark.parametrize("count", [0, 3, 11])
def test_a_site_with_no_usable_geometry_stays_awake(count):
    assert len(wake_set(predict_path((2, 1), (0, 0), 0.1, 1), GRID[:count], 0)) == count
