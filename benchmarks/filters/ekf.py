"""The vehicle filter against FilterPy: 6 states and 4 ranges a step, on the same readings.

Ours runs with its default settings, so it also tests for outliers, learns the noise and works out
a radius. FilterPy is told the true noise and start, and has the same cruising motion model.
"""

import numpy as np

from benchmarks import Figures, least_times_s
from benchmarks.papers.roehrig import HALL, VARIANCE_M2, for_both_axes, plain_ekf
from tracking.contract import FIX, Floats
from tracking.filters.vehicle_ekf import VehicleFilter
from tracking.filters.vehicle_ekf.state import TRACK, Tuning
from tracking.simulator.vehicle import VehicleSensors, drive

TAGS, PEER_TAGS, STEP_S = 200, 4, 0.1


def run() -> Figures:
    path = drive((2, 5), [(50.0, 0.3, 0.0)], STEP_S)
    sensors = VehicleSensors(HALL.beacons_m, seed=0, sigma_m=VARIANCE_M2**0.5)
    each = [sensors.ranges(path, tag) for tag in range(TAGS)]
    readings = np.concatenate(each)
    readings = readings[np.argsort(readings["time_s"], kind="stable")]
    rows, fixes = readings["tag"].copy(), np.empty(TAGS * len(path), FIX)
    settings, (F, Q) = VehicleFilter.parse_settings({}), _cruising_model()
    plugin = VehicleFilter(HALL, settings)

    def kernel() -> None:
        plugin.run(readings, rows, np.zeros(TAGS, TRACK), fixes)

    def peer() -> list[Floats]:
        rounds_m = (own["value"].reshape(-1, 4) for own in each[:PEER_TAGS])
        return [plain_ekf(z, HALL.beacons_m, path[0, 1:3], F, Q, VARIANCE_M2) for z in rounds_m]

    kernel()
    kernel_s, update_s, peer_s = least_times_s(
        kernel, lambda: VehicleFilter(HALL, settings).update(readings), peer, rounds=9
    )
    kernel_s, update_s = kernel_s / len(fixes), update_s / len(fixes)
    peer_s /= PEER_TAGS * len(path)
    ours = fixes.reshape(-1, TAGS).T[:PEER_TAGS]
    ours_m = np.stack([ours["x_m"], ours["y_m"]], axis=2)
    return {
        "ekf_vs_filterpy": peer_s / kernel_s,
        "ekf_update_vs_filterpy": peer_s / update_s,
        "ekf_step_us": kernel_s * 1e6,
        "ekf_filterpy_step_us": peer_s * 1e6,
        "ekf_rmse_m": _rmse_m(ours_m, path),
        "ekf_filterpy_rmse_m": _rmse_m(np.array(peer()), path),
    }


def _cruising_model() -> tuple[Floats, Floats]:
    tuning, T = Tuning(0, 0, 0), STEP_S
    kept = 1 / (1 + T / tuning.acceleration_memory_s)
    F = np.array([[1, T, kept * T * T / 2], [0, 1, kept * T], [0, 0, kept]])
    jerk = np.array(
        [[T**4 / 20, T**3 / 8, T**2 / 6], [T**3 / 8, T**2 / 3, T / 2], [T**2 / 6, T / 2, 1]]
    )
    white = np.array([[T**2 / 3, T / 2, 0], [T / 2, 1, 0], [0, 0, 0]])
    Q = T * (tuning.jerk_m2ps5 * kept**2 * jerk + tuning.acceleration_m2ps3 * white)
    return for_both_axes(F), for_both_axes(Q)


def _rmse_m(places_m: Floats, path: Floats) -> float:
    return float(np.sqrt(np.mean(np.sum((places_m - path[:, 1:3]) ** 2, axis=2))))
