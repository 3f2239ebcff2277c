"""Fogel's simulation: ten tags that take ten random steps of 10 cm in a room of 10 x 10 m."""

import math
import time

import numpy as np
from scipy import stats

from benchmarks import Figures
from benchmarks.papers.plots import new_figure, save
from tracking.contract import Floats, Site
from tracking.filters.ultrasound import UltrasoundFilter
from tracking.filters.ultrasound.calibration import FORMS
from tracking.simulator.ultrasound import UltrasoundSensor

ROOM_M, TAGS, STEPS, STEP_M = 10.0, 10, 10, 0.1
CEILING_M, SPACING_M = 2.74, 1.98
LIMIT_M = 0.10
SURVEYED_PLACES = 50
RUNS, BENCH_RUNS, SWEEP_RUNS = 60, 20, 5


def grid_m(ceiling_m: float, spacing_m: float) -> Floats:
    """As many beacons as fit, centred in the room."""
    line_m = spacing_m * np.arange(math.floor(ROOM_M / spacing_m + 1e-9) + 1)
    line_m += (ROOM_M - line_m[-1]) / 2
    return np.array([(x_m, y_m, ceiling_m) for x_m in line_m for y_m in line_m])


def trial(
    ceiling_m: float, spacing_m: float, model: str, seed: int, *, on_bench: bool = False
) -> tuple[Floats, Floats]:
    """Each tag's error and radius at each step. An unheard tag keeps its last fix."""
    beacons_m, random = grid_m(ceiling_m, spacing_m), np.random.default_rng([seed, 1])
    sensor = UltrasoundSensor(beacons_m, seed=seed)
    surveyed_m = random.uniform(0, (ROOM_M, ROOM_M, 0), (SURVEYED_PLACES, 3))
    samples = sensor.calibrate_on_bench() if on_bench else sensor.calibrate(surveyed_m)
    site = Site(beacons_m=beacons_m, tag_height_m=0.0, calibration=samples)
    settings = UltrasoundFilter.parse_settings({"model": model, "adaptive": False})
    tracker = UltrasoundFilter(site, settings)
    places_m, fixed_m = np.zeros((TAGS, 3)), np.full((TAGS, 2), ROOM_M / 2)
    places_m[:, :2] = random.uniform(0, ROOM_M, (TAGS, 2))
    errors_m, radii_m = np.full((2, STEPS, TAGS), np.inf)
    for step in range(STEPS):
        moved_m = places_m[:, :2] + random.normal(0, STEP_M, (TAGS, 2))
        places_m[:, :2] = moved_m.clip(0, ROOM_M)
        fixes = tracker.update(sensor.measure(step, np.arange(TAGS), places_m))
        fixed_m[fixes["tag"]] = np.column_stack([fixes["x_m"], fixes["y_m"]])
        errors_m[step] = np.linalg.norm(fixed_m - places_m[:, :2], axis=1)
        radii_m[step, fixes["tag"]] = fixes["radius95_m"]
    return errors_m, radii_m


def _half_interval(values: Floats) -> float:
    """Half the 95 % confidence interval of the mean of independent runs."""
    return float(stats.t.ppf(0.975, len(values) - 1) * stats.sem(values))


def _sweep_m(layouts_m: list[tuple[float, float]]) -> Floats:
    """Mean errors, (layouts, runs), with the model that the paper's sweeps use."""
    return np.array(
        [[trial(*each, "AL", seed)[0].mean() for seed in range(SWEEP_RUNS)] for each in layouts_m]
    )


def run() -> Figures:
    figures: Figures = {}
    figure = new_figure("Fogel: ultrasound particle filter", width_in=13)
    bars, *sweeps = figure.subplots(1, 3)
    trial(CEILING_M, SPACING_M, "AP", 0)  # compiles
    means_cm: dict[str, Floats] = {}
    start_s = time.process_time()
    for model in FORMS:
        runs = np.array([trial(CEILING_M, SPACING_M, model, seed) for seed in range(RUNS)])
        means_cm[model] = 100 * runs[:, 0].mean(axis=(1, 2))
        mean_cm, half_cm = float(means_cm[model].mean()), _half_interval(means_cm[model])
        name = f"fogel_{model.lower()}"
        figures |= {f"{name}_mean_cm": mean_cm, f"{name}_ci95_cm": half_cm}
        figures[f"{name}_coverage"] = float(np.mean(runs[:, 0] <= runs[:, 1]))
        bars.bar(model, mean_cm, yerr=half_cm, capsize=6, color="C0")
    figures["fogel_run_s"] = (time.process_time() - start_s) / (RUNS * len(FORMS))
    for model in FORMS:
        runs_m = [
            trial(CEILING_M, SPACING_M, model, n, on_bench=True)[0] for n in range(BENCH_RUNS)
        ]
        figures[f"fogel_{model.lower()}_bench_calibrated_cm"] = 100 * float(np.mean(runs_m))
    for better, worse in (("AL", "SL"), ("AP", "SL"), ("AP", "AL")):
        gains_cm = means_cm[worse] - means_cm[better]  # paired: the runs share their readings
        name = f"fogel_{better}_gain_over_{worse}".lower()
        figures[f"{name}_cm"] = float(gains_cm.mean())
        figures[f"{name}_ci95_cm"] = _half_interval(gains_cm)
    bars.axhline(4, color="C3", linestyle="--", label="Target")
    bars.set(ylabel="Mean error (cm), 95 % interval", title="Ceiling 2.74 m, spacing 1.98 m")
    bars.legend()

    ceilings_m, spacings_m = np.arange(12, 105, 2) / 10, np.arange(12, 46) / 10
    cases = [
        ("ceiling", ceilings_m, [(h, 1.8) for h in ceilings_m], 5.9, "Spacing 1.8 m, AL"),
        ("spacing", spacings_m, [(2.4, k) for k in spacings_m], 3.3, "Ceiling 2.4 m, AL"),
    ]
    for axes, (name, values_m, layouts_m, paper_m, title) in zip(sweeps, cases, strict=True):
        errors_m = _sweep_m(layouts_m)
        mean_m = errors_m.mean(axis=1)
        best = int(mean_m.argmin())
        last = best + int(np.append(mean_m[best:] >= LIMIT_M, True).argmax()) - 1
        figures[f"fogel_{name}_threshold_m"] = float(values_m[last])
        axes.fill_between(values_m, 100 * errors_m.min(1), 100 * errors_m.max(1), alpha=0.25)
        axes.semilogy(values_m, 100 * mean_m, label=f"Mean and span of {SWEEP_RUNS} runs")
        axes.axhline(100 * LIMIT_M, color="C3", linestyle="--", label="10 cm")
        axes.axvline(paper_m, color="grey", linestyle=":", label="The paper's threshold")
        axes.set(xlabel=f"{name.capitalize()} (m)", ylabel="Mean error (cm)", title=title)
        axes.legend()
    save(figure, "fogel")
    return figures
