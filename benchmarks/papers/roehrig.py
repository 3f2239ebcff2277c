"""Röhrig and Spieker's drive: 15 m out at 1 m/s, and back at 0.3 m/s.

The paper gives the path and the range variance. The rate, the four anchors' places, the truck's
acceleration and the share of gross errors are ours.
"""

import numpy as np
from filterpy.kalman import ExtendedKalmanFilter
from numpy.typing import ArrayLike

from benchmarks import Figures
from benchmarks.papers.plots import new_figure, save
from tracking.contract import Floats, Records, Site, filters
from tracking.simulator.vehicle import VehicleSensors, drive

VARIANCE_M2 = 0.1328
GROSS_RATE = 0.05
HALL = Site(beacons_m=np.array([[0.0, 0, 1], [19, 0, 1], [19, 10, 1], [0, 10, 1]]))
AISLE = Site(beacons_m=HALL.beacons_m * (1, 0.4, 1))
LEGS = [(2.0, 0.0, 0.0), (15.0, 1.0, 0.0), (51.0, -0.3, 0.0)]
TURN_S = (17, 21)
RUNS = 20


def run() -> Figures:
    path = drive((2, 2), LEGS, 0.1)
    errors_m = {
        "ekf": _errors_m("ekf", HALL, path),
        "ekf_odometry": _errors_m("ekf", HALL, path, odometry=True),
        "range": _errors_m("range", HALL, path),
        "paper": _errors_m("paper", HALL, path),
    }
    figures: Figures = {}
    turning = (path[:, 0] >= TURN_S[0]) & (path[:, 0] < TURN_S[1])
    for name, error_m in errors_m.items():
        figures[f"roehrig_{name}_p95_m"] = float(np.quantile(error_m, 0.95))
        figures[f"roehrig_{name}_within_40cm"] = float(np.mean(error_m <= 0.4))
        figures[f"roehrig_{name}_turn_p95_m"] = float(np.quantile(error_m[:, turning], 0.95))
    for label, site, rows in (("5hz", HALL, path[::2]), ("aisle", AISLE, path)):
        for name, odometry in (("ekf", False), ("ekf_odometry", True)):
            error_m = _errors_m("ekf", site, rows, odometry=odometry)
            figures[f"roehrig_{name}_{label}_p95_m"] = float(np.quantile(error_m, 0.95))
    _plot(path, errors_m)
    return figures


def plain_ekf(
    ranges_m: Floats, beacons_m: Floats, start_m: Floats, F: Floats, Q: Floats, variance_m2: float
) -> Floats:
    """FilterPy's places for rounds of level ranges. The state is x, y, vx, vy, ax, ay."""

    def expected(x: Floats) -> Floats:
        return np.hypot(x[0] - beacons_m[:, 0], x[1] - beacons_m[:, 1])

    def jacobian(x: Floats) -> Floats:
        H = np.zeros((len(beacons_m), 6))
        H[:, :2] = (x[:2] - beacons_m[:, :2]) / expected(x)[:, None]
        return H

    ekf = ExtendedKalmanFilter(6, len(beacons_m))
    ekf.x, ekf.F, ekf.Q = np.array([*start_m, 0, 0, 0, 0]), F, Q
    ekf.R *= variance_m2
    places_m = np.empty((len(ranges_m), 2))
    for i, round_m in enumerate(ranges_m):
        ekf.predict()
        ekf.update(round_m, jacobian, expected)
        places_m[i] = ekf.x[:2]
    return places_m


def transition(dt_s: float) -> Floats:
    return for_both_axes(np.array([[1, dt_s, dt_s**2 / 2], [0, 1, dt_s], [0, 0, 1]]))


def for_both_axes(matrix: ArrayLike) -> Floats:
    return np.kron(np.asarray(matrix), np.eye(2)).astype(np.float64)


def _places_m(name: str, site: Site, path: Floats, readings: Records) -> Floats:
    if name == "paper":  # no process noise and no outlier test, but told where it starts
        ranges_m, F = readings["value"].reshape(-1, 4), transition(path[1, 0])
        return plain_ekf(ranges_m, site.beacons_m, path[0, 1:3], F, 0 * F, VARIANCE_M2)
    plugin = filters.get(name)
    readings = readings[np.argsort(readings["time_s"], kind="stable")]
    fixes = plugin(site, plugin.parse_settings({})).update(readings)
    return np.column_stack([fixes["x_m"], fixes["y_m"]])


def _errors_m(name: str, site: Site, path: Floats, *, odometry: bool = False) -> Floats:
    """Shape (runs, steps). Every step counts, from the very first."""
    errors_m = []
    for seed in range(RUNS):
        sensors = VehicleSensors(
            site.beacons_m, seed=seed, sigma_m=VARIANCE_M2**0.5, gross_rate=GROSS_RATE
        )
        readings = sensors.ranges(path)
        if odometry:
            readings = np.concatenate([readings, sensors.odometry(path)])
        errors_m.append(np.hypot(*(_places_m(name, site, path, readings) - path[:, 1:3]).T))
    return np.array(errors_m)


def _plot(path: Floats, errors_m: dict[str, Floats]) -> None:
    labels = {"ekf_odometry": "ekf with odometry", "paper": "the paper's filter"}
    figure = new_figure("Röhrig's drive")
    over_time, shares = figure.subplots(1, 2)
    for name, error_m in errors_m.items():
        over_time.semilogy(path[:, 0], np.sqrt(np.mean(error_m**2, axis=0)), linewidth=1)
        shares.ecdf(error_m.ravel(), label=labels.get(name, name))
    over_time.axvspan(*TURN_S, color="0.9")
    over_time.set(xlabel="Time, s (the turn is shaded)", ylabel="RMS error, m")
    shares.plot(0.4, 0.95, "k+", markersize=12, label="target")
    shares.set(xlim=(0, 1), xlabel="Error, m", ylabel="Share of fixes")
    shares.legend(loc="lower right")
    save(figure, "roehrig")
