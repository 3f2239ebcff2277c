import csv
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from tests.reference import shared
from tests.tracking.filters.scenes import NOW, ROOM, WAREHOUSE, errors_m, ranges, shuttle, standing
from tracking.contract import READING, Kind, Site
from tracking.recordings import read_recording, read_truth
from tracking.scoring import score
from tracking.tracker import Tracker


def follow(site, path, **options):
    fixes = Tracker(site).update(ranges(site, path, **options))
    return fixes, errors_m(fixes, path)


@pytest.mark.parametrize("place", [(5, 4, 1), (10, 7.5, 1), (19, 1, 1), (25, 20, 1)])
def test_four_clean_ranges_give_a_fix_at_once(place):
    fixes, errors = follow(ROOM, standing(place, 0, 0.1))
    assert len(fixes) == 1
    assert errors[0] < 0.02
    assert fixes["radius95_m"][0] < 1.2


@pytest.mark.parametrize("step_s", [0.1, 1, 5, 600])
@pytest.mark.parametrize("to", [(15, 4, 1), (5, 14, 1), (13, 10, 1)])
def test_a_tag_carried_away_is_found_again_and_never_confidently_wrong(step_s, to):
    path = np.vstack(
        [
            standing((5, 4, 1), 0, 50 * step_s, step_s),
            standing(to, 50 * step_s, 60 * step_s, step_s),
        ]
    )
    fixes, errors = follow(ROOM, path)
    assert len(fixes) == 60
    assert errors[53:].max() < 0.1
    assert (errors <= fixes["radius95_m"]).all()


@pytest.mark.parametrize(("from_m", "to_m"), [(18, 10), (10, 18)])
def test_a_tag_carried_to_its_mirror_image_across_a_row_of_beacons_is_followed(from_m, to_m):
    site = Site(beacons_m=np.array([[24.0, 14, 6], [36, 14, 6], [48, 14, 6], [36, 2, 6]]))
    path = np.vstack([standing((36, from_m, 1), 0, 30, 1), standing((36, to_m, 1), 30, 40, 1)])
    fixes, errors = follow(site, path, noise_m=0.05)
    assert errors[34:].max() < 0.3
    assert (errors <= fixes["radius95_m"]).all()


def test_standing_pallets_are_placed_at_any_rack_level():
    random = np.random.default_rng(1)
    for tag in range(60):
        place = random.uniform((1, 1, 0.5), (59, 39, 4.5))
        path = standing(place, 0, 100, 5)
        fixes, errors = follow(WAREHOUSE, path, noise_m=0.1, nearest=4 + tag % 2, seed=tag)
        assert errors[-1] < fixes["radius95_m"][-1] < 0.5
        assert fixes["z_m"][-1] == pytest.approx(place[2], abs=0.6)


def test_a_tag_that_stood_for_days_is_followed_at_4_mps():
    path = np.vstack([standing((8, 20, 1), 0, 200_000, 200), shuttle(200_000, 200_060)])
    fixes, errors = follow(WAREHOUSE, path, noise_m=0.1)
    assert np.sqrt(np.mean(errors[1000:] ** 2)) < 0.15
    assert errors[1000:].max() < 0.5
    assert np.mean(errors <= fixes["radius95_m"]) > 0.9
    assert np.percentile(fixes["vx_mps"][1000:], 90) == pytest.approx(3.8, abs=0.4)


def test_gross_errors_do_not_move_the_track():
    path, random = shuttle(0, 60), np.random.default_rng(2)
    readings = ranges(WAREHOUSE, path, noise_m=0.1, nearest=5)
    readings["value"][20::17] = random.uniform(0, 50, len(readings[20::17]))
    assert errors_m(Tracker(WAREHOUSE).update(readings), path).max() < 0.6


@pytest.mark.parametrize(("scale", "offset_m"), [(1, 0.4), (1.06, 0), (0.97, 0), (1.02, -0.3)])
def test_offset_and_scale_are_learnt(scale, offset_m):
    path = shuttle(0, 120)
    readings = ranges(WAREHOUSE, path, noise_m=0.05, nearest=6)
    readings["value"] = scale * readings["value"] + offset_m
    assert errors_m(Tracker(WAREHOUSE).update(readings), path)[600:].mean() < 0.1


def test_ranges_may_come_one_at_a_time():
    path = standing((5, 4, 1), 0, 200, 2)
    readings = ranges(ROOM, path, noise_m=0.05).reshape(-1, 4)
    fixes = Tracker(ROOM).update(readings[np.arange(100), np.arange(100) % 4])
    assert len(fixes) == 98
    assert errors_m(fixes, path)[-1] < fixes["radius95_m"][-1] < 0.5


@pytest.mark.parametrize("beacons", [1, 2])
def test_too_few_beacons_give_no_fix(beacons):
    assert len(follow(ROOM, standing((5, 4, 1), 0, 10), nearest=beacons)[0]) == 0


@pytest.mark.parametrize("beacons", [1, 2])
def test_a_moving_tag_that_loses_its_beacons_is_not_confidently_wrong(beacons):
    path = shuttle(0, 40)
    readings = ranges(ROOM, path, noise_m=0.05)
    fixes = Tracker(ROOM).update(
        readings[(readings["time_s"] < NOW + 10) | (readings["beacon"] < beacons)]
    )
    assert np.mean(errors_m(fixes, path) <= fixes["radius95_m"]) > 0.9


@pytest.mark.parametrize("side_m", [-6, 6])
@pytest.mark.parametrize("crooked_m", [0, 0.05])
def test_collinear_beacons_give_a_radius_that_holds_both_sides(side_m, crooked_m):
    site = Site(beacons_m=np.array([[0.0, 0, 3], [8, crooked_m, 3], [16, 0, 3], [24, 0, 3]]))
    fixes, _ = follow(site, standing((10, side_m, 1), 0, 20), noise_m=0.05)
    assert len(fixes) == 200
    assert fixes["radius95_m"].min() > 11


def test_a_known_start_settles_the_side():
    site = Site(beacons_m=np.array([[0.0, 0, 3], [8, 0, 3], [16, 0, 3]]))
    for side_m in (-6, 6):
        told = replace(site, start_m=(10.5, side_m + 0.5, 1))
        fixes, errors = follow(told, standing((10, side_m, 1), 0, 5))
        assert errors[-1] < fixes["radius95_m"][-1] < 1


def test_a_beacon_of_unknown_height_counts_as_level_with_the_tag():
    path = standing((5, 4, 3), 0, 1)
    site = Site(beacons_m=ROOM.beacons_m * (1, 1, np.nan))
    assert errors_m(Tracker(site).update(ranges(ROOM, path)), path).max() < 0.02


def test_more_beacons_than_links_still_give_a_good_fix():
    fixes, errors = follow(WAREHOUSE, standing((45, 30, 1), 0, 5), nearest=24, noise_m=0.1)
    assert errors[-1] < fixes["radius95_m"][-1] < 0.5


def test_bad_readings_harm_no_other():
    good = ranges(ROOM, standing((5, 4, 1), 0, 2), noise_m=0.1)
    bad = good[:7].copy()
    bad["value"][:4] = np.nan, -1, np.inf, 1e9
    bad["beacon"][4:6] = -1, 4
    bad["time_s"][6] = np.nan
    assert np.array_equal(Tracker(ROOM).update(np.hstack([good, bad])), Tracker(ROOM).update(good))


@given(
    st.lists(
        st.tuples(
            st.sampled_from([0, 0, 0, 1e-6, 0.1, 5, 1e6]),
            st.integers(0, 23),
            st.floats(0, 1e4) | st.floats(0, 30),
        ),
        max_size=60,
    )
)
def test_the_filter_recovers_from_any_ranges(steps):
    tracker = Tracker(WAREHOUSE)
    readings = np.array([(dt, 1, b, Kind.RANGE, r, 0, 0, 0) for dt, b, r in steps], READING)
    elapsed_s = readings["time_s"].sum()
    readings["time_s"] = NOW + np.cumsum(readings["time_s"])
    tracker.update(readings)
    path = standing((20, 20, 1), elapsed_s + 1, elapsed_s + 31, 1)
    fixes = tracker.update(ranges(WAREHOUSE, path))
    assert errors_m(fixes, path)[-1] < 0.3


def test_real_recordings_beat_their_baselines_with_an_honest_radius():
    datasets, ratios, inside = shared("datasets"), [], []
    for row in csv.DictReader((datasets / "baselines.csv").read_text().splitlines()):
        if row["kind"] == "range":
            folder = datasets / row["recording"]
            recording, truth = read_recording(folder), read_truth(folder)
            points = csv.DictReader((folder / "truth.csv").read_text().splitlines())
            height_m = np.median([float(point["z"]) for point in points])
            site = Site(beacons_m=recording.site.beacons_m, tag_height_m=height_m)
            paths = {number: truth[tag] for number, tag in enumerate(recording.tags)}
            result = score(Tracker(site).update(recording.readings), recording.readings, paths)
            assert result.answered > 0.85
            ratios.append(result.rmse_m / float(row["rmse"]))
            inside.append(result.inside)
    assert max(ratios) < 1
    assert np.exp(np.mean(np.log(ratios))) < 0.40
    assert 0.88 < np.mean(inside) < 0.995
