from dataclasses import replace

import numba
import numpy as np
import pytest
import shapely

from tests.tracking.filters.scenes import NOW, errors_m, ranges, standing
from tracking.contract import READING, Site
from tracking.filters.ultrasound import UltrasoundFilter
from tracking.filters.ultrasound.calibration import FORMS, RangeModel
from tracking.filters.ultrasound.observation import expected
from tracking.filters.ultrasound.obstacles import stop_at_walls
from tracking.filters.ultrasound.state import TRACK
from tracking.simulator.ultrasound import UltrasoundSensor

GRID_M = np.array([(x, y, 2.74) for x in np.arange(6) * 1.98 for y in np.arange(6) * 1.98])
BARE = Site(beacons_m=GRID_M, tag_height_m=0.0)
PLACES_M = np.random.default_rng(0).uniform(0, (10, 10, 0), (60, 3))
SITE = replace(BARE, calibration=UltrasoundSensor(GRID_M, seed=9).calibrate(PLACES_M))


def new(site=SITE, **settings):
    return UltrasoundFilter(site, UltrasoundFilter.parse_settings(settings))


def heard(path, tag=1, **sensor):
    sensor = UltrasoundSensor(GRID_M, seed=tag, **sensor)
    return np.concatenate([sensor.measure(NOW + t, [tag], place) for t, *place in path])


def drive(speed_mps, step_s=0.1):
    t = np.arange(0, 20, step_s)
    return np.column_stack([t, 5 - 4 * np.cos(speed_mps / 4 * t), 4.4 + 0 * t, 0 * t])


def check(fixes, path, mean_m, radius_m):
    errors = errors_m(fixes, path)
    assert errors.mean() < mean_m
    assert np.mean(errors <= fixes["radius95_m"]) >= 0.9
    assert np.median(fixes["radius95_m"]) < radius_m


@pytest.mark.parametrize("model", FORMS)
def test_standing_tags_are_placed_within_4_cm(model):
    errors = []
    for tag, place in enumerate(PLACES_M[:20, [1, 0, 2]]):
        path = standing(place, 0, 10, 1)
        errors.append(errors_m(new(model=model).update(heard(path, tag)), path))
    assert np.mean(errors) < 0.04


@pytest.mark.parametrize("form", range(3))
def test_the_kernel_agrees_with_the_fitted_model(form):
    model = RangeModel(FORMS[form], (0.01, 0.08, -0.02), (1e-4, 1e-3, -6e-4), 1e-4)
    packed = np.float32([*model.mean, *model.variance, model.floor_m2])
    for flat, rise in [(0, 3), (1, 3), (3, 3), (8, 1)]:
        distance = np.hypot(flat, rise)
        error, sigma = model.predict(distance, np.degrees(np.arctan2(flat, rise)))
        mean, variance = expected.py_func(form, packed, distance, flat, rise)
        assert (mean, variance**0.5) == pytest.approx((distance + error, sigma), abs=2e-4)


@pytest.mark.parametrize(("speed_mps", "step_s"), [(1, 0.1), (4, 0.1), (2, 1)])
def test_it_follows_a_forklift(speed_mps, step_s):
    path = drive(speed_mps, step_s)
    check(new().update(heard(path)), path, 0.05, 0.2)


@pytest.mark.parametrize("speed_mps", [0, 1])
def test_beacons_may_take_turns(speed_mps):
    path, random = drive(speed_mps), np.random.default_rng(0)
    readings = random.permutation(heard(path))
    one_each = readings[np.unique(readings["time_s"], return_index=True)[1]]
    check(new().update(one_each)[20:], path, 0.2, 0.6)


def test_echoes_do_little_harm():
    path = drive(1)
    check(new().update(heard(path, echo_rate=0.2)), path, 0.08, 0.2)


def test_it_works_with_no_calibration():
    path = drive(1)
    check(new(BARE).update(heard(path)), path, 0.08, 0.3)


def test_a_sensor_noisier_than_its_calibration_widens_the_radius():
    path = drive(1)
    check(new().update(ranges(SITE, path, noise_m=0.12, nearest=6))[30:], path, 0.25, 0.8)


def test_it_finds_a_stacked_pallet():
    path = standing((4.3, 5.2, 1.2), 0, 5)
    fixes = new(BARE).update(ranges(BARE, path, noise_m=0.01, nearest=5))
    check(fixes, path, 0.03, 0.2)
    assert fixes["z_m"][-1] == pytest.approx(1.2, abs=0.05)


@pytest.mark.parametrize("gap_s", [0, 3600])
@pytest.mark.parametrize("to_m", [(3.5, 3, 0), (2.8, 3.45, 0), (8, 7, 0)])
def test_a_tag_carried_away_is_found_at_once(gap_s, to_m):
    tracker, path = new(), standing(to_m, 10 + gap_s, 12 + gap_s)
    tracker.update(heard(standing((3, 3, 0), 0, 10)))
    fixes = tracker.update(heard(path))
    check(fixes[2:], path, 0.05, 0.2)
    assert (errors_m(fixes, path) < fixes["radius95_m"] + 0.05).all()


@pytest.mark.parametrize("beacons", [1, 2, 3])
def test_beacons_in_a_line_give_a_radius_that_holds_the_truth(beacons):
    site = Site(beacons_m=GRID_M[:beacons], tag_height_m=0.0)
    path = standing((1.5, 1.0, 0), 0, 10)
    check(new(site).update(ranges(site, path, noise_m=0.01)), path, 3, 8)


def test_a_known_rack_explains_long_ranges():
    """The four hidden ranges agree on a wrong place, and outnumber the three that are clear."""
    beacons_m = [(0, 0), (0, 4), (-2, 2), (4, 0), (4, 4), (5, 1), (5, 3)]
    site = Site(beacons_m=np.array([(*xy, 3.0) for xy in beacons_m]), tag_height_m=0.0)
    path = standing((1.5, 2, 0), 0, 3)
    readings = ranges(site, path, nearest=7, noise_m=0.01)
    hidden = readings["beacon"] >= 3
    readings[hidden] = ranges(site, standing((0.7, 2, 0), 0, 3), nearest=7, noise_m=0.01)[hidden]

    def fixes(height_m):
        racked = replace(site, obstacles_m=np.array([[2.5, -5, 2.5, 9, height_m]]))
        return new(racked).update(readings)

    check(fixes(2.5), path, 0.08, 0.2)
    assert errors_m(fixes(0.3), path)[-1] > 0.5  # sound passes over it


def test_a_wall_counts_against_the_mirror_image():
    """The tag moves while it hears only the two beacons above the wall's line."""
    site = Site(beacons_m=np.array([[2.0, 0, 3], [2, 4, 3], [5, 2, 3]]), tag_height_m=0.0)
    path = standing((4, 2, 0), 10, 11, 1)
    later = ranges(site, path)
    readings = np.concatenate([ranges(site, standing((2.15, 2, 0), 0, 2)), later[:2]])
    walled = replace(site, walls_m=np.array([[2.0, -99, 2.0, 99]]))
    free_m, stopped_m = (
        np.mean([errors_m(new(each, seed=n).update(readings), path)[-1] for n in range(10)])
        for each in (site, walled)
    )
    assert stopped_m < 0.75 * free_m  # two ranges still leave its height and place in doubt


def test_walls_stop_exactly_the_particles_that_cross_them():
    random = np.random.default_rng(0)
    walls_m = random.uniform(0, 10, (4, 4))
    before, moved = random.uniform(0, 10, (2, 5, 500)).astype(np.float32)
    after = moved.copy()
    numba.njit(lambda *args: stop_at_walls(*args))(
        np.zeros(1, TRACK)[0], walls_m, before, after, 500
    )
    paths = shapely.linestrings(np.stack([before[:2].T, moved[:2].T], axis=1))
    crossed = shapely.intersects(paths, shapely.multilinestrings(walls_m.reshape(4, 2, 2)))
    assert 0 < crossed.sum() < 500
    assert np.array_equal(after[:2], np.where(crossed, before[:2], moved[:2]))


def test_a_settled_pallet_has_a_small_state():
    readings, sizes = heard(standing((4, 5, 0), 0, 30, 1)), []
    for tracker in (new(), new(adaptive=False)):
        tracker.update(readings)
        sizes.append(len(tracker.save_tag(1)))
    assert sizes[0] < 1100
    assert sizes[1] > 5000 * 20


def test_batches_other_tags_and_restoring_change_nothing():
    own = heard(np.concatenate([standing((1, 4.4, 0), -3, 0), drive(2)[:30]]))
    others = [heard(drive(1)[:3], tag) for tag in range(2, 20)]
    together = new().update(np.concatenate([*others, own]))
    state, apart = b"", []
    for time_s in np.unique(own["time_s"]):
        tracker = new()
        tracker.restore_tag(1, state)
        apart.append(tracker.update(own[own["time_s"] == time_s]))
        state = tracker.save_tag(1)
    assert np.array_equal(np.concatenate(apart), together[together["tag"] == 1])


def test_a_damaged_state_is_refused():
    tracker = new()
    tracker.update(heard(standing((8, 8, 0), 0, 3)))
    state = tracker.save_tag(1)
    for damaged in (state[:3], state[:100], state[:-8], state[:4] + b"\xff" * 4 + state[8:]):
        with pytest.raises(ValueError, match="damaged"):
            tracker.restore_tag(1, damaged)
        assert tracker.save_tag(1) == b""
    with pytest.raises(ValueError, match="damaged"):
        new(Site(beacons_m=GRID_M[:4])).restore_tag(1, state)


def test_nonsense_gives_finite_fixes_and_is_forgotten():
    random, path = np.random.default_rng(0), standing((4, 5, 0), 30, 40, 0.5)
    junk = np.zeros(600, READING)
    junk["time_s"], junk["tag"] = NOW + random.integers(0, 20, 600), 1
    junk["beacon"] = random.integers(-3, 40, 600)
    junk["value"] = random.choice([np.nan, -1, 0, 1e-9, 3, 9999, 1e30], 600)
    fixes = new().update(np.concatenate([junk, heard(path)]))
    assert all(np.isfinite(fixes[name]).all() for name in fixes.dtype.names)
    assert errors_m(fixes, path)[-1] < 0.1
    assert len(new(Site(beacons_m=np.empty((0, 3)))).update(junk)) == 0
    assert len(new().update(junk[:0])) == 0
