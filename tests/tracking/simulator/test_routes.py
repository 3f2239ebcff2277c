import numpy as np
import pytest

from tracking.simulator import Route


def test_a_worked_example():
    # 2 s and 2 m to reach 2 m/s, 3 s at that speed, and 2 s to stop.
    route = Route([(0, 0), (6, 8)], speed_mps=2, acceleration_mps2=1)
    assert route.duration_s == pytest.approx(7)
    driven_m = [np.hypot(*route.position_m(time_s)) for time_s in (-1, 1, 3.5, 6, 99)]
    assert driven_m == pytest.approx([0, 0.5, 5, 9.5, 10])


def test_repeated_and_straight_ahead_waypoints_cost_no_stop():
    assert Route([(0, 0), (0, 0), (4, 0), (10, 0)]).duration_s == pytest.approx(7)


def test_turning_back_goes_all_the_way_first():
    assert Route([(0, 0), (10, 0), (0, 0)]).position_m(7) == pytest.approx([10, 0])


def test_one_waypoint_stands_still():
    assert Route([(1, 2, 3)]).position_m(5).tolist() == [1, 2, 3]


def test_speed_and_acceleration_reach_their_limits_and_no_more():
    waypoints_m = [*np.random.default_rng(1).uniform(0, 12, (6, 3)), (0, 0, 0), (0.3, 0, 0)]
    route = Route(waypoints_m, speed_mps=2.5, acceleration_mps2=0.8)
    path_m = [route.position_m(time_s) for time_s in np.arange(-1, route.duration_s + 1, 0.05)]
    for order, limit in ((1, 2.5), (2, 0.8)):
        rates = np.linalg.norm(np.diff(path_m, order, axis=0), axis=1) / 0.05**order
        assert rates.max() == pytest.approx(limit)


@pytest.mark.parametrize(("waypoints_m", "speed_mps"), [([], 1), ([(0, np.nan)], 1), ([(0, 0)], 0)])
def test_an_impossible_route_is_refused(waypoints_m, speed_mps):
    with pytest.raises(ValueError, match="route"):
        Route(waypoints_m, speed_mps=speed_mps)
