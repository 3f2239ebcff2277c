"""The `kalman` filter, and what `ekf` shares with it."""

import numpy as np
import pytest
from scipy.optimize import least_squares

from benchmarks.papers import bian
from tests.tracking.filters import scenes
from tests.tracking.filters.scenes import NOW, ROOM, WAREHOUSE, errors_m, ranges, standing
from tracking.contract import Site, filters

both = pytest.mark.parametrize("name", ["kalman", "ekf"])


def make(name, site):
    return filters.get(name)(site, filters.get(name).parse_settings({}))


def inside(fixes, path):
    return np.mean(errors_m(fixes, path) <= fixes["radius95_m"])


def test_the_first_fix_is_scipys_least_squares():
    readings = ranges(ROOM, standing((6, 4, 1), 0, 0.1), noise_m=0.1)
    best = least_squares(
        lambda p: np.linalg.norm(ROOM.beacons_m - (*p, 1), axis=1) - readings["value"], (9, 9)
    )
    (fix,) = make("kalman", ROOM).update(readings)
    assert (fix["x_m"], fix["y_m"]) == pytest.approx(best.x, abs=1e-3)


def test_bians_scenario_comes_within_5_percent_of_the_optimum():
    squares = []
    for seed in range(200, 300):
        path, readings = bian.wander(seed)
        fixes = make("kalman", bian.FIELD).update(readings)[bian.SETTLED :]
        squares.append((fixes["x_m"] - path[bian.SETTLED :, 1]) ** 2)
        squares.append((fixes["y_m"] - path[bian.SETTLED :, 2]) ** 2)
    assert np.sqrt(np.mean(squares)) == pytest.approx(1.225, rel=0.05)


@both
def test_ranges_may_come_one_at_a_time(name):
    path = scenes.shuttle(0, 60)
    readings = ranges(WAREHOUSE, path, noise_m=0.08).reshape(-1, 4)
    steps = np.arange(len(path))
    fixes = make(name, WAREHOUSE).update(readings[steps, steps % 4])
    assert len(fixes) == len(path) - 2
    assert np.median(errors_m(fixes, path)) < 0.4
    assert inside(fixes, path) > 0.88


@both
@pytest.mark.parametrize("every", [1, 10, 30])
def test_a_fast_truck_stays_inside_its_radius(name, every):
    path = scenes.shuttle(0, 240)[::every]
    fixes = make(name, WAREHOUSE).update(ranges(WAREHOUSE, path, noise_m=0.1))
    assert np.median(errors_m(fixes, path)) < 0.25
    assert inside(fixes, path) > 0.9


@both
def test_gross_errors_are_set_aside(name):
    path = standing((6, 4, 1), 0, 30)
    readings = ranges(ROOM, path, noise_m=0.05)
    readings["value"][41::37] += 5
    readings["value"][60::148] = 0.1
    assert errors_m(make(name, ROOM).update(readings), path)[10:].max() < 0.25


@both
@pytest.mark.parametrize("gap_s", [0, 5, 86_400])
def test_a_tag_carried_away_is_never_confidently_wrong(name, gap_s):
    path = np.vstack([standing((6, 4, 1), 0, 20), standing((15, 11, 1), 20 + gap_s, 25 + gap_s)])
    fixes = make(name, ROOM).update(ranges(ROOM, path, noise_m=0.05))
    assert inside(fixes[200:], path) == 1
    assert errors_m(fixes, path)[210:].max() < 0.25


@both
def test_beacons_in_a_line_give_a_radius_that_covers_both_sides(name):
    line = Site(beacons_m=np.array([[x, 0.0, 3] for x in (0, 7, 14, 21)]))
    for y_m in (-5, 5):
        path = standing((9, y_m, 1), 0, 10)
        assert inside(make(name, line).update(ranges(line, path, noise_m=0.05)), path) == 1


@both
@pytest.mark.parametrize("left", [1, 2])
def test_the_radius_stays_honest_when_beacons_fail(name, left):
    path = scenes.shuttle(0, 100) - (0, 8, 15, 0)
    readings = ranges(ROOM, path, noise_m=0.08)
    readings = readings[(readings["time_s"] < NOW + 10) | (readings["beacon"] < left)]
    assert inside(make(name, ROOM).update(readings), path) > 0.9


@both
def test_too_few_beacons_give_no_fix(name):
    readings = ranges(ROOM, standing((6, 4, 1), 0, 5), nearest=2)
    assert len(make(name, ROOM).update(readings)) == 0
    assert len(make(name, Site(beacons_m=np.empty((0, 3)))).update(readings)) == 0


@both
def test_batches_and_restoring_change_nothing(name):
    readings = ranges(WAREHOUSE, scenes.shuttle(0, 10), noise_m=0.1, nearest=15)
    whole, parts, state = make(name, WAREHOUSE).update(readings), [], b""
    for batch in np.split(readings, 20):
        plugin = make(name, WAREHOUSE)
        plugin.restore_tag(1, state)
        parts.append(plugin.update(batch))
        state = plugin.save_tag(1)
    assert np.concatenate(parts).tobytes() == whole.tobytes()
    assert whole["time_s"][0] == NOW
    assert len(state) < 1500
