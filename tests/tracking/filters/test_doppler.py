import csv
from dataclasses import replace

import numpy as np
import pytest
from click.testing import CliRunner

from palletwatch.cli import main
from tracking.contract import READING, Site
from tracking.filters.doppler import DopplerFilter
from tracking.simulator.chirp_trials import PERIODS_S, STEP_S, record, room_trial, rooms_trial, walk

WORST = {"occlusion_rate": 0.1, "echo_rate": 0.5}
BEACONS_M = np.array(
    [
        *([0, 0, 2.8], [4, 0, 1], [8, 0, 2.8], [8, 3, 1.5]),
        *([8, 6, 2.8], [4, 6, 0.7], [0, 6, 2.8], [3, 3, 3]),
    ]
)
ROOM = Site(beacons_m=BEACONS_M, periods_s=PERIODS_S, start_m=(2.6, 1.4, 1.3))


def new(site=ROOM):
    return DopplerFilter(site, DopplerFilter.parse_settings({}))


def stand(place_m, duration_s):
    return np.tile(place_m, (round(duration_s / STEP_S), 1))


def stroll(from_m, duration_s):
    lap_m = [(6, 2, 1.2), (6.5, 5, 1), (3, 4.5, 1.3), (1.5, 2, 1)]
    return walk(np.array([from_m, *lap_m * 9]), "curves", 0.8, duration_s)


def between(rows, start_s, end_s=np.inf):
    return rows[(rows["time_s"] >= start_s) & (rows["time_s"] < end_s)]


def inside(trial, fixes):
    return np.mean(trial.errors_m(fixes, 2) <= fixes["radius95_m"])


def assert_on_target(trial, fixes, axes=3):
    median_m, p95_m = np.quantile(trial.errors_m(fixes, axes), [0.5, 0.95])
    assert median_m < 0.04
    assert p95_m < 0.15


@pytest.fixture(scope="module")
def trial():
    places_m = np.concatenate([stand((2, 2, 1), 120), stroll((2, 2, 1), 90)])
    return record(ROOM, places_m, 1, **WORST)


def test_it_meets_the_target_over_random_rooms():
    """In 3D over all rooms, as the paper scores it; horizontally in each of them."""
    errors_m = []
    for seed in range(6):
        trial = room_trial(seed, steady_echoes=seed > 2, **WORST)
        fixes = new(trial.site).update(trial.readings)
        assert fixes["time_s"].tolist() == trial.readings["time_s"].tolist()
        assert inside(trial, between(fixes, 120)) > 0.9
        assert_on_target(trial, between(fixes, 135), axes=2)
        errors_m += trial.errors_m(between(fixes, 135)).tolist()
    assert (np.quantile(errors_m, [0.5, 0.95]) < [0.04, 0.15]).all()


def test_standing_tells_nothing_of_position():
    trial = record(ROOM, stand((2, 2, 1), 900), 2, **WORST)
    tracker = new()
    fixes = tracker.update(trial.readings)
    assert 1.5 < between(fixes, 20)["radius95_m"].min() < 2
    assert between(fixes, 20)["x_m"] == pytest.approx(2.6)
    assert len(tracker.save_tag(1)) < 20_000


def test_a_tag_that_has_moved_stays_placed_through_standing_and_silence():
    moving_m = stroll((2, 2, 1), 30)
    places_m = np.concatenate([stand((2, 2, 1), 60), moving_m, stand(moving_m[-1], 400)])
    trial = record(ROOM, places_m, 3, **WORST)
    readings = np.concatenate([between(trial.readings, 0, 200), between(trial.readings, 400)])
    fixes = between(new().update(readings), 405)
    assert trial.errors_m(fixes).max() < 0.1
    assert np.median(fixes["radius95_m"]) < 0.15


def test_without_a_start_it_searches_the_room(trial):
    fixes = new(replace(ROOM, start_m=None)).update(trial.readings)
    assert between(fixes, 0, 120)["radius95_m"].min() > 5
    assert_on_target(trial, between(fixes, 135))


def test_it_recovers_from_a_gap_on_the_move(trial):
    readings = np.concatenate([between(trial.readings, 0, 145), between(trial.readings, 160)])
    fixes = new().update(readings)
    assert inside(trial, between(fixes, 160, 180)) > 0.9
    assert_on_target(trial, between(fixes, 180))


def test_a_tag_carried_away_is_not_claimed_to_be_where_it_was():
    far_m = (7, 1, 1)
    legs_m = [stand((2, 2, 1), 60), stroll((2, 2, 1), 20), stand(far_m, 30), stroll(far_m, 40)]
    trial = record(ROOM, np.concatenate(legs_m), 4, **WORST)
    fixes = new().update(trial.readings)
    assert inside(trial, between(fixes, 83, 110)) == 1
    assert_on_target(trial, between(fixes, 125))


def test_learnt_periods_outlive_a_restart_of_the_receivers_clock(trial):
    readings = trial.readings.copy()
    readings["value"] = readings["time_s"] + np.where(readings["time_s"] < 112, 5000, -112)
    readings["time_s"] = readings["time_s"].round(2)
    before = new()
    before.update(between(readings, 0, 111))
    after = new()
    after.restore_tag(1, before.save_tag(1))
    taught = between(after.update(between(readings, 111)), 128, 150)
    untaught = between(new().update(between(readings, 113)), 128, 150)
    assert_on_target(trial, taught)
    assert np.median(taught["radius95_m"]) < np.median(untaught["radius95_m"])


def test_batches_other_tags_and_saving_change_nothing(trial):
    readings = between(trial.readings, 100, 130)
    whole, parts, state = new().update(readings), [], b""
    for batch in np.array_split(readings, 40):
        other = batch.copy()
        other["tag"] = 2
        tracker = new()
        tracker.restore_tag(1, state)
        fixes = tracker.update(np.concatenate([other, batch]))
        parts.append(fixes[fixes["tag"] == 1])
        state = tracker.save_tag(1)
    assert np.concatenate(parts).tolist() == whole.tolist()
    with pytest.raises(ValueError, match="damaged"):
        new().restore_tag(1, state[:-9])


def test_absurd_and_repeated_readings_do_no_harm(trial):
    junk = between(trial.readings, 125)[::100].copy()
    junk["value"] = np.resize([np.inf, -1e300, 7.0, 1e9, np.nan], len(junk))
    fixes = new().update(np.concatenate([trial.readings, junk]))
    assert fixes.tolist() == new().update(trial.readings).tolist()
    assert not len(new().update(np.empty(0, READING)))
    assert not len(new(Site(beacons_m=np.empty((0, 3)))).update(trial.readings))


@pytest.mark.parametrize(
    "beacons_m", [BEACONS_M[:4], np.array([[x, 0.0, 2.8] for x in range(8)])], ids=["few", "line"]
)
def test_poor_beacons_give_a_large_radius(trial, beacons_m):
    site = replace(ROOM, beacons_m=beacons_m, periods_s=PERIODS_S[: len(beacons_m)])
    poor = record(site, trial.path[:, 1:], 5, **WORST)
    assert inside(poor, between(new(site).update(poor.readings), 120)) > 0.95


def test_it_tells_rooms_by_their_periods_and_follows_from_one_to_the_next():
    trial = rooms_trial(1, **WORST)
    fixes = new(trial.site).update(trial.readings)
    assert 8 < between(fixes, 10, 60)["x_m"].min() < 16
    assert inside(trial, fixes) > 0.93
    rooms = np.interp(fixes["time_s"], trial.path[:, 0], trial.path[:, 1]) // 8
    for room in range(3):
        own = fixes[(rooms == room) & (fixes["time_s"] > 60)]
        assert np.median(trial.errors_m(own, 2)) < 0.1


def test_the_command_tracks_chirps_in_unix_time(trial, tmp_path):
    beacons = [f"B{i},{x},{y},{z},{PERIODS_S[i]:.3f}\n" for i, (x, y, z) in enumerate(BEACONS_M)]
    (tmp_path / "beacons.csv").write_text("beacon,x,y,z,period\n" + "".join(beacons))
    chirps = [f"{1.8e9 + time_s:.6f},T\n" for time_s in trial.readings["time_s"]]
    (tmp_path / "readings.csv").write_text("time,tag\n" + "".join(chirps))
    result = CliRunner().invoke(main, ["track", str(tmp_path), "--start", "2.6,1.4,1.3"])
    assert result.exit_code == 0, result.output
    rows = [
        (float(row["time"]) - 1.8e9, *(float(row[axis]) for axis in "xyz"))
        for row in csv.DictReader(result.stdout.splitlines())
    ]
    fixes = np.array(rows, [(name, "f8") for name in ("time_s", "x_m", "y_m", "z_m")])
    assert_on_target(trial, between(fixes, 120))
