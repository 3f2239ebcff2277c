from dataclasses import replace

import numpy as np
import pytest
import shapely

from tests.reference import shared
from tests.tracking.filters.scenes import NOW, ROOM, WAREHOUSE, errors_m, levels, standing
from tracking.contract import NO_BEACON, READING, Kind, Site
from tracking.filters.compiling import kernel
from tracking.filters.fingerprint import FingerprintFilter
from tracking.filters.fingerprint.floor import build_floor, is_blocked
from tracking.filters.fingerprint.grid import Grid
from tracking.filters.fingerprint.kriging import Shadowing, krige
from tracking.filters.fingerprint.radio_map import build_radio_map
from tracking.recordings import read_recording, read_truth
from tracking.scoring import score
from tracking.simulator.radio import RadioSensor
from tracking.simulator.routes import Route

BEACONS_M = np.array([(x, y, 4.0) for x in (2, 14, 26, 38) for y in (2, 12, 22)])
POINTS_M = [(x, y, 1) for x in range(0, 41, 2) for y in range(0, 25, 2)]
LAP_M = [(4, 4), (36, 4), (36, 20), (4, 20), (4, 4)]


def new_sensor(**options):
    return RadioSensor(BEACONS_M, seed=1, **options)


SITE = Site(beacons_m=BEACONS_M, survey=new_sensor().survey(POINTS_M))


def new_filter(site=SITE, **settings):
    return FingerprintFilter(site, FingerprintFilter.parse_settings(settings))


def drive(waypoints_m, speed_mps, start_s=0.0):
    route = Route(waypoints_m, speed_mps=speed_mps)
    times_s = np.arange(0, route.duration_s, 0.5)
    return np.array([(start_s + t, *route.position_m(t), 1) for t in times_s])


def heard(path, tag=1, gain_db=0.0, **options):
    sensor = new_sensor(**options)
    return np.concatenate([sensor.measure(NOW + t, [tag], [at], gain_db) for t, *at in path])


def rmse_m(fixes, path):
    return np.sqrt(np.mean(errors_m(fixes, path) ** 2))


def inside(fixes, path):
    return np.mean(errors_m(fixes, path) <= fixes["radius95_m"])


def test_kriging_matches_the_textbook_formula():
    random, grid = np.random.default_rng(0), Grid(100, -50, 0.5, 11, 19)
    points_m, values = random.uniform((100, -50), (109, -45), (30, 2)), random.normal(0, 4, 30)
    mean, unexplained = krige(points_m, values, Shadowing(3.0, 16.0, 4.0), grid)
    among = 16 * np.exp(-np.linalg.norm(points_m[:, None] - points_m, axis=2) / 3) + 4 * np.eye(30)
    towards = 16 * np.exp(-np.linalg.norm(grid.centres_m()[:, :, None] - points_m, axis=3) / 3)
    weights = towards @ np.linalg.inv(among)
    assert mean == pytest.approx(weights @ values, abs=1e-3)
    assert unexplained == pytest.approx(1 - (weights * towards).sum(axis=2) / 16, abs=1e-3)


@pytest.mark.parametrize("beacons_m", [BEACONS_M, BEACONS_M * np.nan], ids=["placed", "unplaced"])
def test_the_map_recovers_most_of_the_shadowing_between_points(beacons_m):
    radio = build_radio_map(replace(SITE, beacons_m=beacons_m))
    places_m = radio.grid.centres_m()[::7, ::7].reshape(-1, 2)
    true_dbm = new_sensor().mean_dbm(np.column_stack([places_m, np.ones(len(places_m))]))
    errors_db = radio.levels_dbm[:, ::7, ::7].reshape(12, -1) - true_dbm.T
    assert errors_db.std() < 2.6  # path loss alone would leave 4
    assert np.mean(np.abs(errors_db) < 2 * radio.sigmas_db[:, ::7, ::7].reshape(12, -1)) > 0.95


def test_the_map_is_less_sure_where_nobody_surveyed():
    radio = build_radio_map(replace(SITE, survey=SITE.survey[SITE.survey["x_m"] < 20]))
    assert (radio.sigmas_db[:, 50, -1] > 1.2 * radio.sigmas_db[:, 50, 30]).all()


def test_walls_block_the_same_moves_as_in_shapely():
    random = np.random.default_rng(0)
    walls_m = random.uniform(0, 20, (8, 4))
    floor = build_floor(replace(ROOM, walls_m=walls_m), Grid(0.0, 0.0, 0.5, 40, 40))
    walls = shapely.multilinestrings(walls_m.reshape(-1, 2, 2))
    blocked = kernel(is_blocked.py_func)
    for start, move in zip(
        random.uniform(3, 17, (500, 2)), random.uniform(-3, 3, (500, 2)), strict=True
    ):
        crosses = walls.intersects(shapely.LineString([start, start + move]))
        assert blocked(floor, *start, *move) == crosses


@pytest.mark.parametrize(("speed_mps", "limit_m"), [(0.5, 1.8), (1.5, 2.0), (4.0, 2.5)])
def test_it_follows_a_crawl_a_walk_and_a_forklift(speed_mps, limit_m):
    path = drive(LAP_M, speed_mps)
    fixes = new_filter().update(heard(path))
    assert len(fixes) == len(path)
    assert rmse_m(fixes, path) < limit_m
    assert inside(fixes, path) > 0.88


@pytest.mark.parametrize("gain_db", [-10, 10])
def test_a_loud_or_quiet_tag_is_placed_as_well(gain_db):
    path = drive(LAP_M, 1.5)
    assert rmse_m(new_filter().update(heard(path, gain_db=gain_db)), path) < 2.0


def test_a_compass_and_wheel_speed_help_even_in_reverse():
    path = drive(LAP_M, 2.0)
    readings, steps = heard(path), np.diff(path[:, 1] + 1j * path[:, 2])
    aids = [
        (NOW + time_s, 1, NO_BEACON, kind, value, np.nan, np.nan, np.nan)
        for time_s, step in zip(path[:-1, 0], steps, strict=True)
        for kind, value in ((Kind.SPEED, -2 * abs(step)), (Kind.HEADING, np.angle(-step, deg=True)))
    ]
    aided = new_filter().update(np.concatenate([readings, np.array(aids, READING)]))
    assert rmse_m(aided, path) < 0.7 * rmse_m(new_filter().update(readings), path)


def test_an_aisle_keeps_the_track_between_its_walls():
    path = drive([(4, 8), (36, 8)], 1.0)
    site = replace(SITE, start_m=(4, 8, 1))
    walled = replace(site, walls_m=np.array([[-1.0, 7, 41, 7], [-1, 9, 41, 9]]))
    free, held = (new_filter(each).update(heard(path))["y_m"] - 8 for each in (site, walled))
    assert np.abs(held).mean() < 0.7 * np.abs(free).mean()


def test_a_cloud_trapped_by_a_wall_that_is_not_there_recovers():
    path = drive([(4, 12), (36, 12)], 1.0)
    site = replace(SITE, walls_m=np.array([[14.0, -5, 14, 30]]))
    assert errors_m(new_filter(site).update(heard(path)), path)[-15:].max() < 4


def test_each_technology_has_its_own_gain():
    path = drive(LAP_M, 1.5)
    readings = heard(path)
    readings["value"] += np.where(readings["beacon"] % 2, 7, -7)
    fixes = new_filter(replace(SITE, technologies=("ble", "wifi") * 6)).update(readings)
    assert rmse_m(fixes, path) < 2.0 < rmse_m(new_filter().update(readings), path)


def test_standing_tags_settle_cheaply_and_do_not_grow_overconfident():
    places_m = np.random.default_rng(0).uniform((2, 2, 1), (38, 22, 1), (40, 3))
    sensor, plugin = new_sensor(), new_filter()
    for time_s in range(0, 600, 2):
        fixes = plugin.update(sensor.measure(NOW + time_s, range(40), places_m))
    misses_m = np.hypot(fixes["x_m"] - places_m[:, 0], fixes["y_m"] - places_m[:, 1])
    assert np.mean(misses_m <= fixes["radius95_m"]) >= 0.9
    assert np.median(fixes["radius95_m"]) < 5
    assert np.median([len(plugin.save_tag(tag)) for tag in range(40)]) < 5000


@pytest.mark.parametrize("speed_mps", [0.3, 3.0])
def test_a_settled_pallet_is_followed_when_it_leaves(speed_mps):
    away = drive(LAP_M[:3], speed_mps, start_s=900)
    fixes = new_filter().update(heard(np.vstack([standing((4, 4, 1), 0, 900, 1), away])))[900:]
    assert rmse_m(fixes, away) < 2.5
    assert inside(fixes, away) > 0.85


@pytest.mark.parametrize(("start_s", "readings_lost"), [(100, 8), (5000, 0), (-5000, 0)])
def test_a_tag_that_turns_up_elsewhere_is_found(start_s, readings_lost):
    plugin, path = new_filter(), standing((34, 18, 1), start_s, start_s + 20, 0.5)
    plugin.update(heard(standing((5, 5, 1), 0, 100, 0.5)))
    assert errors_m(plugin.update(heard(path)), path)[readings_lost:].max() < 6


def test_batches_other_tags_and_restarts_change_nothing():
    path = np.vstack([standing((4, 4, 1), 0, 50, 0.5), drive(LAP_M[:2], 2, start_s=50)])
    readings = heard(path)
    whole = new_filter().update(np.concatenate([heard(path, tag=0), readings]))
    plugins, parts = [new_filter(), new_filter()], []
    for turn, times_s in enumerate(np.array_split(NOW + path[:, 0], 9)):
        plugins[turn % 2].restore_tag(1, plugins[1 - turn % 2].save_tag(1))
        parts.append(plugins[turn % 2].update(readings[np.isin(readings["time_s"], times_s)]))
    assert np.array_equal(np.concatenate(parts), whole[whole["tag"] == 1])


def test_a_damaged_state_is_refused():
    plugin = new_filter()
    plugin.update(heard(standing((5, 5, 1), 0, 1)))
    state = plugin.save_tag(1)
    for damaged in (b"\x01" + state[1:], state[:20], state[:-64], state[:-64] + b"\xff" * 64):
        with pytest.raises(ValueError, match=r"(?i)state"):
            plugin.restore_tag(1, damaged)


def test_absurd_and_late_readings_do_no_harm():
    readings, plugin = heard(standing((5, 5, 1), 0, 5, 1)), new_filter()
    junk = readings[:5].copy()
    junk["value"][:2], junk["beacon"][2:4], junk["time_s"][4] = (np.nan, 40), (-1, 99), np.inf
    assert np.array_equal(
        plugin.update(np.concatenate([junk, readings])), new_filter().update(readings)
    )
    assert len(plugin.update(readings[:12])) == len(plugin.update(readings[:0])) == 0


@pytest.mark.parametrize("place", [(5, 5, 1), (30, 20, 1), (55, 35, 1)])
def test_with_no_survey_the_tag_is_placed_roughly_and_the_radius_says_so(place):
    path = standing(place, 0, 5, 1)
    fixes = new_filter(WAREHOUSE).update(levels(WAREHOUSE, path))
    assert errors_m(fixes, path).max() < 6 < fixes["radius95_m"].min()


@pytest.mark.parametrize("beacons", [[0], [0, 1]])
def test_too_few_beacons_give_a_radius_that_reaches_the_tag(beacons):
    path = standing((15, 10, 1), 0, 300, 1)
    readings = levels(ROOM, path)
    fixes = new_filter(ROOM).update(readings[np.isin(readings["beacon"], beacons)])
    assert inside(fixes, path) == 1


@pytest.mark.parametrize("count", [0, 4])
def test_beacons_neither_placed_nor_surveyed_give_no_fix(count):
    plugin = new_filter(Site(beacons_m=np.full((count, 3), np.nan)))
    assert len(plugin.update(levels(ROOM, standing((5, 5, 1), 0, 1)))) == 0


@pytest.mark.parametrize(
    ("name", "knn_m", "share"),
    [("rssi-office/zigzagging_with_rotation", 2.73, 0.7), ("rssi-three-radios/lab", 1.39, 0.85)],
)
def test_real_recordings_beat_nearest_neighbours(name, knn_m, share):
    folder = shared(f"datasets/{name}")
    recording, truth = read_recording(folder), read_truth(folder)
    fixes = new_filter(recording.site).update(recording.readings)
    result = score(fixes, recording.readings, dict(enumerate(map(truth.get, recording.tags))))
    assert result.rmse_m < share * knn_m
    assert result.inside > 0.85
    assert result.answered == 1
