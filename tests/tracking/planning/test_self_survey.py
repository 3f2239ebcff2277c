import math

import numpy as np
import pytest
from scipy.optimize import least_squares

from tests.tracking.planning.networks import drawn, hall, measured
from tracking.planning.self_survey import MAX_BEACONS, Beacon, Range, run, solve
from warehouse.errors import InputError

SIGMA_M = 0.02
TRIANGLE_M = [(0, 0, 5), (12, 0, 5), (0, 16, 5)]


def errors_in_radii(survey, true_m):
    return [
        math.dist(each.place_m, place_m[:2]) / each.radius95_m
        for each, place_m in zip(survey.outcomes, true_m, strict=True)
        if each.place_m
    ]


def states(survey):
    return [each.state for each in survey.outcomes]


def test_a_worked_example_takes_heights_into_account():
    """From (6, 8, 29) each corner is 10 m along the floor and 24 m down: 26 m."""
    beacons = drawn([*TRIANGLE_M, (6, 8, 29)], {0, 1, 2})
    outcome = solve(beacons, [Range(corner, 3, 26.0) for corner in range(3)], SIGMA_M).outcomes[3]
    assert outcome.state == "solved"
    assert outcome.place_m == pytest.approx((6, 8), abs=1e-3)


def test_without_any_hint_it_finds_what_scipy_finds_from_the_truth():
    true_m, pairs, known = hall(0)
    ranges, sought = measured(true_m, pairs, SIGMA_M), sorted(set(range(12)) - known)

    def misses_m(flat_m):
        points_m = np.array(true_m)
        points_m[sought, :2] = flat_m.reshape(-1, 2)
        return [math.dist(points_m[a], points_m[b]) - range_m for a, b, range_m, _ in ranges]

    best_m = least_squares(misses_m, np.array(true_m)[sought, :2].ravel()).x
    outcomes = solve(drawn(true_m, known), ranges, SIGMA_M).outcomes
    assert np.ravel([outcomes[i].place_m for i in sought]) == pytest.approx(best_m, abs=1e-3)


@pytest.mark.parametrize(("noise_m", "least_share"), [(SIGMA_M, 0.92), (2.5 * SIGMA_M, 0.85)])
def test_the_radius_holds_the_truth_even_if_the_accuracy_is_overstated(noise_m, least_share):
    errors = []
    for seed in range(8):
        true_m, pairs, known = hall(seed)
        survey = solve(drawn(true_m, known), measured(true_m, pairs, noise_m, seed), SIGMA_M)
        errors += errors_in_radii(survey, true_m)
    assert len(errors) >= 70
    assert np.mean(np.array(errors) < 1) > least_share
    assert np.median(errors) > 0.25


@pytest.mark.parametrize("fault_m", [0.5, -2, 9])
def test_a_wrong_range_is_named_and_left_out(fault_m):
    true_m, pairs, known = hall(2)
    ranges, wrong = measured(true_m, pairs, SIGMA_M), pairs.index((5, 6))
    ranges[wrong] = ranges[wrong]._replace(range_m=ranges[wrong].range_m + fault_m)
    survey = solve(drawn(true_m, known), ranges, SIGMA_M)
    [misfit] = survey.misfits
    assert misfit.ranges == [wrong]
    assert misfit.expected_m == pytest.approx(math.dist(true_m[5], true_m[6]), abs=0.06)
    assert states(survey).count("solved") == 9
    assert max(errors_in_radii(survey, true_m)) < 1.5


def test_of_three_ranges_that_disagree_none_is_trusted():
    beacons = drawn([*TRIANGLE_M, (5, 5, 5)], {0, 1, 2})
    survey = solve(beacons, [Range(0, 3, 7.07), Range(1, 3, 8.6), Range(2, 3, 13.5)], SIGMA_M)
    assert survey.outcomes[3].place_m is None
    assert [(each.ranges, each.expected_m) for each in survey.misfits] == [([0, 1, 2], None)]


@pytest.mark.parametrize(
    ("drawn_m", "state", "place_m"),
    [((8, 11), "sided", (9, 12)), ((8, -11), "sided", (9, -12)), ((8, 0.5), "mirror", None)],
)
def test_of_two_mirror_images_only_a_clear_drawing_chooses(drawn_m, state, place_m):
    beacons = [Beacon("A", 0, 0, 5, True), Beacon("B", 14, 0, 5, True), Beacon("C", *drawn_m, 5)]
    outcome = solve(beacons, [Range(0, 2, 15.0), Range(1, 2, 13.0)], SIGMA_M).outcomes[2]
    assert (outcome.state, outcome.place_m) == (state, place_m and pytest.approx(place_m, abs=1e-3))
    assert outcome.unchecked == bool(place_m)


def test_known_beacons_along_a_wall_do_not_choose_the_side():
    """The middle one is typed 8 cm to the wrong side of the line, so the mirror image fits best."""
    true_m, pairs, _ = hall(0, scatter_m=0)
    true_m[1] = (10, 0.08, true_m[1][2])
    beacons = drawn(true_m, {0, 1, 3})
    beacons[1] = beacons[1]._replace(y_m=-0.08)
    survey = solve(beacons, measured(true_m, pairs, SIGMA_M), SIGMA_M)
    assert set(states(survey)[4:]) == {"mirror"}


def test_too_few_ranges_place_nothing():
    true_m = [*TRIANGLE_M, (5, 5, 5), (20, 9, 5), (20, 20, 5), (30, 20, 5), (9, 30, 5)]
    ranges = measured(true_m, [(0, 3), (1, 3), (2, 3), (3, 4), (5, 6)])
    survey = solve(drawn(true_m, {0, 1, 2}, 0.5), ranges, SIGMA_M)
    assert states(survey)[3:] == ["solved", "loose", "loose", "loose", "unmeasured"]
    assert not any(each.place_m for each in survey.outcomes[4:])


def test_a_sparse_network_is_never_solved_in_the_wrong_shape():
    """Seed 1 has a nearly straight chain, which fits as well when it sags the other way."""
    errors = []
    for seed in range(8):
        true_m, pairs, known = hall(seed, reach_m=14)
        survey = solve(drawn(true_m, known), measured(true_m, pairs, SIGMA_M, seed), SIGMA_M)
        errors += errors_in_radii(survey, true_m)
    assert len(errors) > 30
    assert max(errors) < 2


def test_a_beacon_of_the_wrong_height_is_set_aside():
    true_m, pairs, known = hall(0)
    beacons = drawn(true_m, known)
    beacons[5] = beacons[5]._replace(z_m=beacons[5].z_m + 2)
    survey = solve(beacons, measured(true_m, pairs, SIGMA_M), SIGMA_M)
    assert (states(survey)[5], states(survey).count("solved")) == ("at_odds", 8)
    assert max(errors_in_radii(survey, true_m)) < 1.5


def test_a_misplaced_known_beacon_or_the_wrong_unit_is_refused():
    true_m, pairs, known = hall(0)
    beacons, ranges = drawn(true_m, known), measured(true_m, pairs, SIGMA_M)
    with pytest.raises(InputError, match="unit"):
        solve(beacons, [each._replace(range_m=each.range_m / 0.3048) for each in ranges], SIGMA_M)
    beacons[3] = beacons[3]._replace(y_m=beacons[3].y_m + 1)
    with pytest.raises(InputError, match="known beacons' coordinates"):
        solve(beacons, ranges, SIGMA_M)


@pytest.mark.parametrize(
    ("count", "known", "cause"),
    [(3, {0}, "at least two"), (2, {0, 1}, "none is left"), (MAX_BEACONS + 1, {0, 1}, "at most")],
)
def test_a_survey_that_cannot_start_says_why(count, known, cause):
    true_m = [(i, i % 2, 5) for i in range(count)]
    with pytest.raises(InputError, match=cause):
        solve(drawn(true_m, known), measured(true_m, [(0, i) for i in range(1, count)]), SIGMA_M)


def test_the_job_shows_progress():
    true_m, pairs, known = hall(0)
    parameters = {
        "beacons": drawn(true_m, known),
        "ranges": measured(true_m, pairs),
        "sigma_m": 0.02,
    }
    shares = []
    run(parameters, lambda share, _: shares.append(share))
    assert len(set(shares)) > 10
    assert shares == sorted(shares)
    assert shares[-1] < 1
