import numpy as np
import pytest

from benchmarks.papers.roehrig import HALL, LEGS, VARIANCE_M2
from tracking.contract import Kind
from tracking.filters.vehicle_ekf import VehicleFilter
from tracking.simulator.vehicle import VehicleSensors, drive

LOOPS = [(4.0, 1.5, 0.0), (4.0, 1.5, 45.0)] * 6 + [(3.0, 0.0, 0.0), (4.0, -1.0, 0.0)]


def follow(path, *readings):
    """The errors and radii of the fixes."""
    fixes = VehicleFilter(HALL, VehicleFilter.parse_settings({})).update(np.concatenate(readings))
    x_m, y_m = (np.interp(fixes["time_s"], path[:, 0], path[:, axis]) for axis in (1, 2))
    return np.hypot(fixes["x_m"] - x_m, fixes["y_m"] - y_m), fixes["radius95_m"]


def sensors(seed=0, sigma_m=VARIANCE_M2**0.5, gross_rate=0.05):
    return VehicleSensors(HALL.beacons_m, seed=seed, sigma_m=sigma_m, gross_rate=gross_rate)


def test_roehrigs_drive_is_within_40_cm_95_times_in_100():
    path = drive((2, 2), LEGS, 0.1)
    errors, radii = np.hstack([follow(path, sensors(seed).ranges(path)) for seed in range(50, 60)])
    assert np.quantile(errors, 0.95) < 0.4
    assert 0.88 < np.mean(errors <= radii) < 0.999


@pytest.mark.parametrize(
    ("kinds", "most"),
    [([Kind.SPEED, Kind.HEADING], 0.6), ([Kind.SPEED], 0.97), ([Kind.HEADING], 0.9)],
)
def test_odometry_helps_through_turns_and_in_reverse(kinds, most):
    path, plain, aided = drive((6, 3), LOOPS, 0.1), [], []
    for seed in range(5):
        own = sensors(seed)
        ranges, odometry = own.ranges(path), own.odometry(path)
        plain.append(follow(path, ranges)[0])
        aided.append(follow(path, ranges, odometry[np.isin(odometry["kind"], kinds)])[0])
    assert np.mean(aided) < most * np.mean(plain)


@pytest.mark.parametrize(("kind", "error"), [(Kind.HEADING, 90), (Kind.SPEED, 2)])
def test_wrong_odometry_does_not_drag_the_tag_away(kind, error):
    path, own = drive((6, 3), LOOPS, 0.1), sensors(sigma_m=0.1)
    odometry = own.odometry(path)
    odometry["value"][odometry["kind"] == kind] += error
    errors, radii = follow(path, own.ranges(path), odometry)
    assert np.median(errors) < 0.5
    assert np.mean(errors <= radii) > 0.85


def test_a_blocked_path_is_discounted_for_as_long_as_it_lasts():
    path = drive((2, 5), [(40.0, 0.35, 0.0)], 0.1)
    ranges = sensors(sigma_m=0.1, gross_rate=0).ranges(path)
    ranges["value"][(ranges["beacon"] == 2) & (ranges["time_s"] > 10)] += 1
    assert np.quantile(follow(path, ranges)[0], 0.95) < 0.25


def test_odometry_bridges_a_gap_but_not_for_ever():
    path, own = drive((6, 3), LOOPS, 0.1), sensors(sigma_m=0.1)
    errors, radii = follow(path, own.ranges(path[:100]), own.odometry(path))
    assert len(errors) == pytest.approx(200, abs=1)
    assert errors[100:].max() < 0.8
    assert (errors <= radii)[100:].all()


def test_absurd_odometry_is_ignored():
    path, own = drive((6, 3), LOOPS[:2], 0.1), sensors()
    ranges, odometry = own.ranges(path), own.odometry(path)
    odometry["value"] = np.resize([np.nan, np.inf, 1e300], len(odometry))
    assert np.array_equal(follow(path, ranges, odometry), follow(path, ranges))
