from dataclasses import replace

import numpy as np
import pytest

from tracking.contract import Kind, Sensor
from tracking.planning.accuracy import ErrorMap, error_map
from tracking.planning.hall import Hall, rectangle_m
from tracking.planning.smoothing import tracked_table
from tracking.planning.trial import drive

SENSOR = Sensor(kind=Kind.RANGE, sigma=0.1, reach_m=20, rate_hz=10)
OPEN = Hall(outline_m=rectangle_m(30, 20), tag_height_m=1)
RACKED = replace(OPEN, racks_m=np.array([(6, y, 24, y + 1.2, 4.5) for y in (6, 12.8)]))
BEACONS = np.array([(x, y, 7.0) for x in (2, 11, 19, 28) for y in (1, 5, 8.5, 11.5, 15, 19)])


def maps(hall, sensor, beacons):
    single = error_map(hall, sensor, beacons, 0.25)
    return single, ErrorMap(single.scene, beacons, tracked_table(sensor.sigma, sensor.rate_hz))


@pytest.mark.parametrize(
    ("hall", "beacons", "sigma", "rate_hz", "speed_mps"),
    [
        (OPEN, BEACONS[::5], 0.1, 10, 1.4),
        (OPEN, BEACONS[::3], 0.3, 10, 1.4),
        (OPEN, BEACONS[::3], 0.1, 1, 3),
        (RACKED, BEACONS, 0.1, 10, 3),
        (RACKED, BEACONS, 0.3, 5, 1.4),
    ],
)
def test_simulated_tracking_agrees_with_the_map_within_a_quarter(
    hall, beacons, sigma, rate_hz, speed_mps
):
    sensor = replace(SENSOR, sigma=sigma, rate_hz=rate_hz)
    single, tracked = maps(hall, sensor, beacons)
    trial = drive(hall, sensor, beacons, speed_mps=speed_mps, tags=24, rounds=250, seed=3)
    covered = trial.expected_m(single) <= 3 * sigma
    assert covered.mean() > 0.6
    west = trial.places_m[:, 0] < 15
    for region in (covered, covered & west, covered & ~west):
        assert 0.75 < trial.ratio(tracked, region) < 1.25


@pytest.mark.parametrize(("sigma", "rate_hz", "speed_mps"), [(0.1, 10, 3), (0.3, 5, 1.4)])
def test_a_tag_that_leaves_a_blind_aisle_takes_a_second_to_agree_with_the_map(
    sigma, rate_hz, speed_mps
):
    sensor, beacons = replace(SENSOR, sigma=sigma, rate_hz=rate_hz), BEACONS[::2]
    single, tracked = maps(RACKED, sensor, beacons)
    trial = drive(RACKED, sensor, beacons, speed_mps=speed_mps, tags=24, rounds=250, seed=3)
    covered = (trial.expected_m(single) <= 3 * sigma).reshape(-1, 24)
    settled = np.zeros_like(covered)
    for now in range(rate_hz, len(covered)):
        settled[now] = covered[now - rate_hz : now + 1].all(axis=0)
    assert settled.mean() > 0.5
    assert 0.75 < trial.ratio(tracked, settled.ravel()) < 1.25
    assert trial.ratio(tracked, covered.ravel()) > 1.25  # the limit that the manual states


def test_ultrasound_cones_agree_with_the_map_under_their_own_filter():
    room = Hall(outline_m=rectangle_m(12, 8))
    sensor = Sensor(kind=Kind.RANGE, sigma=0.02, reach_m=10.5, opening_deg=80, rate_hz=1)
    beacons = np.array([(x, y, 6.0) for x in (0.5, 4, 8, 11.5) for y in (0.5, 4, 7.5)])
    single, tracked = maps(room, sensor, beacons)
    trial = drive(
        room, sensor, beacons, speed_mps=1.4, tags=24, rounds=60, seed=3, filter_name="ultrasound"
    )
    covered = trial.expected_m(single) <= 0.1
    assert covered.mean() > 0.9
    assert 0.75 < trial.ratio(tracked, covered) < 1.25


def test_rounds_far_apart_gain_nothing_from_tracking():
    corners = [(x, y, 5) for x in (5.125, 25.125) for y in (0.125, 20.125)]
    single, tracked = maps(OPEN, replace(SENSOR, rate_hz=0.02), corners)
    assert tracked.errors_m[40, 60] == pytest.approx(single.errors_m[40, 60], rel=1e-3)


def test_a_tracked_loss_costs_what_the_map_without_that_beacon_shows():
    beacons = BEACONS[::3]
    _, whole = maps(RACKED, SENSOR, beacons)
    for index, lost in enumerate(whole.losses(0.12)):
        _, without = maps(RACKED, SENSOR, np.delete(beacons, index, 0))
        gone = (whole.errors_m <= 0.12) & ~(without.errors_m <= 0.12)
        assert lost == pytest.approx(gone.sum() / whole.scene.floor.sum(), abs=1e-3)
    assert whole.losses(0.12).max() > 0.05
