"""Bian et al.'s tracking scenario, and what waking beacons along the predicted path saves."""

import numpy as np

from benchmarks import Figures
from benchmarks.papers.plots import new_figure, save
from tracking.contract import Floats, Records, Site
from tracking.simulator.ranging import RangeSensor
from tracking.simulator.vehicle import VehicleSensors, drive
from tracking.tracker import Tracker
from tracking.waking import predict_path, wake_set

STEP_S, STEPS, SETTLED, RUNS = 0.5, 400, 40, 100
NOISE_M, ACCELERATION_MPS2, OPTIMUM_M = 3.0, 0.2, 1.225
# The paper draws noisy places. Four far beacons with this range noise give the same 3 m an axis.
FIELD = Site(
    beacons_m=np.array([[x + 400.0, y + 400, 1] for x in (-4e3, 4e3) for y in (-4e3, 4e3)])
)
RANGE_NOISE_M = NOISE_M * 2**0.5

HALL = Site(beacons_m=np.array([[x, y, 6.0] for x in range(0, 121, 10) for y in range(0, 61, 10)]))
LAP = [(28.0, 3.0, 0.0), (3.0, 1.5, 30.0), (5.0, 0.0, 0.0), (14.0, 2.0, 0.0), (3.0, 1.5, 30.0)]
RADIO_REACH_M, WAKE_EVERY_S = 20.0, 2.0
REACHES_M = (0, 10, 15, 20)


def run() -> Figures:
    runs = [wander(seed) for seed in range(RUNS)]
    fixes = [Tracker(FIELD, "kalman").update(readings) for _, readings in runs]
    errors_m = np.array([_errors_m(own, path) for own, (path, _) in zip(fixes, runs, strict=True)])
    radii_m = np.array([own["radius95_m"] for own in fixes])
    figures: Figures = {
        "bian_rms_per_axis_m": _rms(errors_m[:, SETTLED:]) / 2**0.5,
        "bian_vs_optimum": _rms(errors_m[:, SETTLED:]) / 2**0.5 / OPTIMUM_M,
        "bian_rms_per_axis_from_start_m": _rms(errors_m) / 2**0.5,
        "bian_inside_radius": float(np.mean(errors_m <= radii_m)),
    }
    waking = {reach_m: _closed_loop(reach_m) for reach_m in (*REACHES_M, None)}
    for reach_m, (awake, rmse_m, answered) in waking.items():
        name = "bian_all_awake" if reach_m is None else f"bian_reach_{reach_m}m"
        figures |= {f"{name}_share": awake, f"{name}_rmse_m": rmse_m, f"{name}_answered": answered}

    figure = new_figure("Bian's scenario, and waking beacons")
    settling, saving = figure.subplots(1, 2)
    settling.plot(runs[0][0][:, 0], np.sqrt(np.mean(errors_m**2, axis=0) / 2), label="kalman")
    settling.axhline(NOISE_M, color="0.5", linestyle=":", label="least squares alone")
    settling.axhline(OPTIMUM_M, color="k", linestyle="--", label="optimum")
    settling.set(xlabel="Time, s", ylabel="RMS error per axis, m", ylim=(0, None))
    settling.legend()
    for reach_m, (awake, rmse_m, _) in waking.items():
        label = "all awake" if reach_m is None else f"reach {reach_m} m"
        saving.plot(100 * awake, rmse_m, "o", label=label)
    saving.set(xlabel="Beacons awake, %", ylabel="RMSE, m", xlim=(0, 105))
    saving.set_ylim(0, 1.2 * max(rmse_m for _, rmse_m, _ in waking.values()))
    saving.legend()
    save(figure, "bian")
    return figures


def wander(seed: int) -> tuple[Floats, Records]:
    """The paper's eq. 23, from (4, 6) at (2, 2) m/s: rows of time, x and y, and their ranges."""
    pushes = np.random.default_rng([seed, 1]).normal(0, ACCELERATION_MPS2, (STEPS, 2))
    velocities = 2 + STEP_S * (pushes.cumsum(axis=0) - pushes)
    moves_m = STEP_S * velocities + pushes * STEP_S**2 / 2
    path = np.column_stack([STEP_S * np.arange(STEPS), moves_m.cumsum(axis=0) - moves_m + (4, 6)])
    return path, VehicleSensors(FIELD.beacons_m, seed=seed, sigma_m=RANGE_NOISE_M).ranges(path)


def _closed_loop(reach_m: float | None) -> tuple[float, float, float]:
    """Only beacons woken by the last fix answer. Returns the share awake, RMSE and share placed."""
    path, beacons = drive((15, 12), LAP * 8, 0.2), len(HALL.beacons_m)
    sensor = RangeSensor(HALL.beacons_m, seed=0, nearest=beacons, reach_m=RADIO_REACH_M)
    tracker, awake, shares, errors_m = Tracker(HALL, "kalman"), np.arange(beacons), [], []
    for rows in np.array_split(path, round(path[-1, 0] / WAKE_EVERY_S)):
        readings = np.concatenate([sensor.measure(t, [1], [x, y, 1]) for t, x, y, *_ in rows])
        fixes = tracker.update(readings[np.isin(readings["beacon"], awake)])
        shares.append(len(awake) / beacons)
        errors_m += _errors_m(fixes, path).tolist()
        awake = np.arange(beacons)
        if len(fixes) and reach_m is not None:
            _, _, x_m, y_m, _, vx_mps, vy_mps, radius_m = fixes[-1].tolist()
            ahead = predict_path((x_m, y_m), (vx_mps, vy_mps), radius_m, WAKE_EVERY_S)
            awake = wake_set(ahead, HALL.beacons_m, reach_m)
    return float(np.mean(shares)), _rms(np.array(errors_m)), len(errors_m) / len(path)


def _errors_m(fixes: Records, path: Floats) -> Floats:
    x_m, y_m = (np.interp(fixes["time_s"], path[:, 0], path[:, axis]) for axis in (1, 2))
    return np.hypot(fixes["x_m"] - x_m, fixes["y_m"] - y_m)


def _rms(values: Floats) -> float:
    return float(np.sqrt(np.mean(values**2)))
