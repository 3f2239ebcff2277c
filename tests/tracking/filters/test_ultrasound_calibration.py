import numpy as np
import pytest

from tracking.contract import CALIBRATION
from tracking.filters.ultrasound.calibration import UNCALIBRATED, compare, fit
from tracking.simulator.ultrasound import UltrasoundSensor

LAWS = {
    "SL": lambda d, t: 0.02 * d - 0.03,
    "AL": lambda d, t: 0.01 * d + 0.1 * t - 0.03,
    "AP": lambda d, t: 0.01 * d * np.cos(t) + 0.04 * d * np.sin(t) - 0.03,
}


def samples(form, count=2000, echo_rate=0.1):
    random, rows = np.random.default_rng(0), np.empty(count, CALIBRATION)
    d, t = random.uniform(1, 8, count), random.uniform(0, 1, count)
    echoes_m = (random.random(count) < echo_rate) * random.uniform(0.5, 3, count)
    rows["distance_m"], rows["angle_deg"] = d, np.degrees(t)
    rows["range_m"] = d + LAWS[form](d, t) + random.normal(0, 0.005 * np.sqrt(d)) + echoes_m
    return rows


@pytest.mark.parametrize("form", LAWS)
def test_it_recovers_a_known_law_despite_echoes(form):
    mean_m, sigma_m = fit(samples(form), form).predict(4.0, 30.0)
    assert mean_m == pytest.approx(LAWS[form](4.0, np.pi / 6), abs=0.001)
    assert sigma_m == pytest.approx(0.01, rel=0.1)


@pytest.mark.parametrize("form", ["AL", "AP"])
def test_held_out_scores_pick_the_true_form(form):
    best, *_, worst = compare(samples(form))
    assert (best.form, worst.form) == (form, "SL")
    assert best.within95 == pytest.approx(0.95, abs=0.02)


def test_samples_without_angles_give_the_symmetric_model():
    rows = samples("SL")
    rows["angle_deg"] = np.nan
    assert fit(rows, "AP") == fit(samples("SL"), "SL")
    assert [score.form for score in compare(rows)] == ["SL"]


def test_too_few_samples_give_the_uncalibrated_model():
    assert fit(samples("AP", 5)) == fit(samples("AP", 0)) == UNCALIBRATED
    assert compare(samples("AP", 5)) == []


def test_one_exact_sample_repeated_gives_an_offset_and_the_least_sigma():
    rows = np.array([(3.0, 20.0, 3.05)] * 20, CALIBRATION)
    assert fit(rows, "AP").predict(6.0, 0.0) == pytest.approx((0.05, 0.003), abs=1e-4)


def test_the_simulated_sensor_has_its_stated_reach_and_opening():
    def ranges_m(distance_m, angle_deg):
        sensor = UltrasoundSensor([(0, 0, 0)], seed=0, echo_rate=0)
        angle = np.radians(angle_deg)
        place_m = (distance_m * np.sin(angle), 0, -distance_m * np.cos(angle))
        return sensor.measure(0, np.arange(2000), [place_m] * 2000)["value"]

    assert len(ranges_m(10.5, 0)) == pytest.approx(1000, abs=80)
    # 12 dB down at both ends together: 20 log(10.5 / 5.35) + 1.2 (10.5 - 5.35) = 12.0
    assert len(ranges_m(5.35, 40)) == pytest.approx(1000, abs=80)
    assert len(ranges_m(3, 80)) == 0
    assert 3 < ranges_m(3, 0).mean() < ranges_m(3, 45).mean() - 0.02
