import numpy as np
import pytest

from tests.tracking.filters.scenes import ROOM, errors_m, positions, shuttle, standing
from tracking.tracker import Tracker


@pytest.mark.parametrize(("sent_m", "expected_m"), [(0.2, 0.2), (np.nan, 0.8), (0, 0.8)])
def test_the_senders_radius_comes_before_the_setting(sent_m, expected_m):
    tracker = Tracker(ROOM, "position", {"radius95_m": 0.8})
    (fix,) = tracker.update(positions([(0, 3, 4, 2)], radius_m=sent_m))
    assert fix[["x_m", "y_m", "z_m", "radius95_m"]].tolist() == (3, 4, 2, expected_m)


def test_a_missing_height_is_the_usual_one():
    assert Tracker(ROOM).update(positions([(0, 3, 4, np.nan)]))["z_m"].tolist() == [1]


def test_noise_is_smoothed_and_velocity_found():
    path = shuttle(0, 60)
    noisy = path + np.random.default_rng(0).normal(0, 0.2, path.shape) * (0, 1, 1, 0)
    fixes = Tracker(ROOM).update(positions(noisy))
    assert errors_m(fixes, path).mean() < 0.8 * np.hypot(*(noisy - path)[:, 1:3].T).mean()
    assert np.abs(fixes["vx_mps"] - 4 * np.sin(0.4 * path[:, 0])).mean() < 0.6


def test_one_outlier_widens_the_radius_but_does_not_move_the_tag():
    path = standing((3, 4, 1), 0, 2)
    path[10, 1] = 13
    fixes = Tracker(ROOM).update(positions(path))
    assert (fixes["x_m"] == 3).all()
    assert fixes["radius95_m"][9:12].tolist() == [0.5, 10.5, 0.5]


def test_a_real_jump_is_taken_at_its_second_position():
    path = np.vstack([standing((3, 4, 1), 0, 1), standing((13, 4, 1), 1, 2)])
    assert Tracker(ROOM).update(positions(path))["x_m"].tolist() == [3] * 11 + [13] * 9


def test_a_position_that_is_no_number_gives_no_fix():
    fixes = Tracker(ROOM).update(positions([(0, np.nan, 4, 1), (1, 3, 1e300, 1), (2, 3, 4, 1)]))
    assert fixes["x_m"].tolist() == [3]
