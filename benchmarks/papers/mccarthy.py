"""McCarthy and Muller's room: error against occlusion and echoes, and the hypotheses held."""

from dataclasses import dataclass

import numpy as np
from matplotlib.axes import Axes

from benchmarks import Figures
from benchmarks.papers.plots import new_figure, save
from tracking.contract import Floats
from tracking.filters.doppler import DopplerFilter
from tracking.simulator.chirp_trials import Trial, room_trial, rooms_trial

STANDING_S, SWEEP_S, TRIAL_S = 120.0, 60.0, 600.0
TRIALS, SWEEP_TRIALS, TOURS = 12, 3, 3
CONVERGED_M = 0.15
WORST = {"occlusion_rate": 0.1, "echo_rate": 0.5}


@dataclass(frozen=True)
class Result:
    """For each fix from the first step on; `hypotheses` is for each second."""

    times_s: Floats
    errors_m: Floats
    floor_errors_m: Floats
    inside: Floats
    hypotheses: Floats


def run() -> Figures:
    results = [
        _track(room_trial(seed, moving_s=TRIAL_S, steady_echoes=seed % 4 > 1, **WORST))
        for seed in range(100, 100 + TRIALS)
    ]
    tours = [_track(rooms_trial(seed, **WORST), 60.0) for seed in range(TOURS)]
    figure = new_figure("McCarthy and Muller: 8 unsynchronised beacons", 11, 8)
    (occlusion, echoes), (start, held) = figure.subplots(2, 2)
    _sweep(occlusion, "occlusion_rate", [0, 0.1, 0.2, 0.3], "Chirps blocked (%), with 50 % echoes")
    _sweep(echoes, "echo_rate", [0, 0.25, 0.5, 1], "Chirps echoed (%), with 10 % blocked")
    for result in results:
        early = result.times_s < 40
        start.semilogy(result.times_s[early], 100 * result.errors_m[early], linewidth=0.5)
        held.semilogy(np.arange(1, 41), result.hypotheses[:40], linewidth=0.8)
    start.set(xlabel="Time since the first step (s)", ylabel="3D error (cm)", ylim=(0.5, 200))
    held.set(xlabel="Time since the first step (s)", ylabel="Hypotheses held")
    save(figure, "mccarthy")

    first_minute_m = np.concatenate([each.errors_m[each.times_s < 60] for each in results])
    converged_s = [each.times_s[(each.errors_m < CONVERGED_M).argmax()] for each in results]
    return {
        **_spread("mccarthy", _pooled(results, "errors_m")),
        **_spread("mccarthy_horizontal", _pooled(results, "floor_errors_m")),
        **_spread("mccarthy_first_minute", first_minute_m),
        "mccarthy_worst_trial_median_m": max(float(np.median(r.errors_m)) for r in results),
        "mccarthy_worst_trial_p95_m": max(float(np.quantile(r.errors_m, 0.95)) for r in results),
        "mccarthy_inside_radius": float(_pooled(results, "inside").mean()),
        "mccarthy_convergence_median_s": float(np.median(converged_s)),
        "mccarthy_convergence_longest_s": float(max(converged_s)),
        "mccarthy_hypotheses_mean": float(_pooled(results, "hypotheses").mean()),
        "mccarthy_hypotheses_most": float(_pooled(results, "hypotheses").max()),
        **_spread("mccarthy_rooms_horizontal", _pooled(tours, "floor_errors_m")),
        "mccarthy_rooms_inside_radius": float(_pooled(tours, "inside").mean()),
    }


def _track(trial: Trial, standing_s: float = STANDING_S) -> Result:
    tracker, readings = DopplerFilter(trial.site, DopplerFilter.parse_settings({})), trial.readings
    cuts = np.searchsorted(readings["time_s"], np.arange(standing_s, readings["time_s"][-1]))
    standing, *seconds = np.split(readings, cuts)
    tracker.update(standing)
    parts, hypotheses = [], []
    for second in seconds:
        parts.append(tracker.update(second))
        hypotheses.append(tracker.hypotheses(1))
    fixes = np.concatenate(parts)
    floor_errors_m = trial.errors_m(fixes, 2)
    return Result(
        fixes["time_s"] - standing_s,
        trial.errors_m(fixes),
        floor_errors_m,
        (floor_errors_m <= fixes["radius95_m"]).astype(float),
        np.array(hypotheses, float),
    )


def _sweep(axes: Axes, fault: str, rates: list[float], label: str) -> None:
    quantiles_m = []
    for rate in rates:
        faults = WORST | {fault: rate}
        trials = [
            room_trial(seed, moving_s=SWEEP_S, **faults) for seed in range(3, 3 + SWEEP_TRIALS)
        ]
        errors_m = _pooled([_track(trial) for trial in trials], "errors_m")
        quantiles_m.append(np.quantile(errors_m, [0.5, 0.95]))
    axes.plot(100 * np.array(rates), 100 * np.array(quantiles_m), "o-", label=["Median", "95 %"])
    axes.set(xlabel=label, ylabel="3D error in the first minute (cm)", ylim=(0, None))
    axes.legend()


def _pooled(results: list[Result], field: str) -> Floats:
    return np.concatenate([getattr(result, field) for result in results])


def _spread(name: str, errors_m: Floats) -> Figures:
    median_m, p95_m = np.quantile(errors_m, [0.5, 0.95]).tolist()
    return {f"{name}_median_m": median_m, f"{name}_p95_m": p95_m}
