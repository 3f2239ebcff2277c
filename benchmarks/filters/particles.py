"""The ultrasound filter's step against Stone Soup's: 5,000 particles and 9 beacons.

Both move every particle, weigh it by the same AL likelihood, resample systematically and take
the mean, on the same readings. Stone Soup gets all nine ranges as one vectorised measurement,
and is told the start and the height, which ours has to find.
"""

from datetime import UTC, datetime
from typing import Any

import numpy as np
from stonesoup.models.measurement.nonlinear import NonLinearGaussianMeasurement
from stonesoup.models.transition.linear import (
    CombinedLinearGaussianTransitionModel,
    ConstantVelocity,
)
from stonesoup.predictor.particle import ParticlePredictor
from stonesoup.resampler.particle import SystematicResampler
from stonesoup.types.array import StateVectors
from stonesoup.types.detection import Detection
from stonesoup.types.hypothesis import SingleHypothesis
from stonesoup.types.state import ParticleState
from stonesoup.updater.particle import ParticleUpdater

from benchmarks import Figures, least_times_s
from tracking.contract import Floats, Records, Site
from tracking.filters.ultrasound import UltrasoundFilter
from tracking.filters.ultrasound.calibration import RangeModel, fit
from tracking.filters.ultrasound.observation import TOO_LONG, TOO_SHORT
from tracking.simulator.ultrasound import UltrasoundSensor

PARTICLES, STEPS, STEP_S = 5000, 400, 0.1
BEACONS_M = np.array([(x_m, y_m, 4.0) for x_m in (-1.5, 0, 1.5) for y_m in (-1.5, 0, 1.5)])


def _peer_model(model: RangeModel) -> Any:
    class Ranges(NonLinearGaussianMeasurement):
        ndim_meas = len(BEACONS_M)

        def function(self, state: Any, noise: bool = False, **kwargs: Any) -> Floats:
            return self._moments(state)[0]

        def logpdf(self, detection: Any, state: Any, **kwargs: Any) -> Floats:
            mean_m, variance = self._moments(state)
            excess_m = np.asarray(detection.state_vector) - mean_m
            tail = variance + excess_m**2 / 3
            peak = np.sqrt(variance.mean(axis=1, keepdims=True))
            density = peak * variance * np.sqrt(variance) / tail**2
            return np.log((density + np.where(excess_m > 0, TOO_LONG, TOO_SHORT)).prod(axis=0))

        def _moments(self, state: Any) -> tuple[Floats, Floats]:
            x_m, _, y_m, _ = np.asarray(state.state_vector)
            flat_m2 = (x_m - BEACONS_M[:, :1]) ** 2 + (y_m - BEACONS_M[:, 1:2]) ** 2
            distance_m = np.sqrt(flat_m2 + BEACONS_M[:, 2:] ** 2)
            angle = np.arccos((BEACONS_M[:, 2:] / distance_m).astype(np.float32))  # SIMD in NumPy
            (a, b, c), (p, q, r) = model.mean, model.variance
            mean_m = (1 + a) * distance_m + b * angle + c
            return mean_m, np.maximum(p * distance_m + q * angle + r, model.floor_m2)

    return Ranges(ndim_state=4, mapping=(0, 2), noise_covar=np.eye(len(BEACONS_M)))


def _stone_soup(site: Site, readings: Records, start_m: Floats) -> Floats:
    ranges = _peer_model(fit(site.calibration, "AL"))
    motion = CombinedLinearGaussianTransitionModel([ConstantVelocity(0.01)] * 2, seed=0)
    predictor = ParticlePredictor(motion)
    updater = ParticleUpdater(ranges, resampler=SystematicResampler())
    np.random.seed(0)  # noqa: NPY002 (its resampler draws from the global stream)
    centre, sigmas = [start_m[0], 0, start_m[1], 0], [0.03, 0.3, 0.03, 0.3]
    state = ParticleState(
        StateVectors(np.random.default_rng(0).normal(centre, sigmas, (PARTICLES, 4)).T),
        log_weight=np.full(PARTICLES, -np.log(PARTICLES)),
        timestamp=datetime.fromtimestamp(readings["time_s"][0] - STEP_S, UTC),
    )
    places_m = []
    for epoch in readings.reshape(STEPS, len(BEACONS_M)):
        when = datetime.fromtimestamp(epoch["time_s"][0], UTC)
        detection = Detection(epoch["value"], timestamp=when, measurement_model=ranges)
        state = updater.update(SingleHypothesis(predictor.predict(state, when), detection))
        places_m.append(np.asarray(state.state_vector)[::2].mean(axis=1))
    return np.array(places_m)


def _ours(site: Site, batches: list[Records], *, adaptive: bool = False) -> Floats:
    settings = UltrasoundFilter.parse_settings({"particles": PARTICLES, "adaptive": adaptive})
    tracker = UltrasoundFilter(site, settings)
    fixes = np.concatenate([tracker.update(batch) for batch in batches])
    return np.column_stack([fixes["x_m"], fixes["y_m"]])


def run() -> Figures:
    sensor = UltrasoundSensor(BEACONS_M, seed=0, reach_m=15.0)  # so that all nine are heard
    samples = sensor.calibrate(np.random.default_rng(0).uniform((-1, -1, 0), (1, 1, 0), (50, 3)))
    site = Site(beacons_m=BEACONS_M, tag_height_m=0.0, calibration=samples)
    times_s = STEP_S * np.arange(STEPS)
    path_m = 0.6 * np.column_stack([np.cos(times_s / 2), np.sin(times_s / 2), 0 * times_s])
    epochs = [sensor.measure(t_s, [1], at_m) for t_s, at_m in zip(times_s, path_m, strict=True)]
    readings = np.concatenate(epochs)
    standing = np.concatenate([sensor.measure(t_s, [1], path_m[0]) for t_s in range(10 * STEPS)])
    ours_m, theirs_m = _ours(site, [readings]), _stone_soup(site, readings, path_m[0])
    ours_s, theirs_s, singly_s, settled_s = least_times_s(
        lambda: _ours(site, [readings]),
        lambda: _stone_soup(site, readings, path_m[0]),
        lambda: _ours(site, epochs),
        lambda: _ours(site, [standing], adaptive=True),
    )
    return {
        "particle_vs_stonesoup": theirs_s / ours_s,
        "particle_step_us": 1e6 * ours_s / STEPS,
        "particle_step_unbatched_us": 1e6 * singly_s / STEPS,
        "particle_settled_step_us": 1e6 * settled_s / (10 * STEPS),
        "particle_stonesoup_step_us": 1e6 * theirs_s / STEPS,
        "particle_error_cm": 100 * float(np.hypot(*(ours_m - path_m[:, :2]).T).mean()),
        "particle_stonesoup_error_cm": 100 * float(np.hypot(*(theirs_m - path_m[:, :2]).T).mean()),
    }
