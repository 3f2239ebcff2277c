import numpy as np
import pytest

from tests.reference import shared
from tracking.commissioning.bias import fit_line
from tracking.commissioning.comparison import best_model, held_out_scores
from tracking.contract import CALIBRATION
from tracking.recordings.site_files import read_calibration


def samples_of(distances_m, errors_m, angles_deg=np.nan):
    samples = np.empty(len(distances_m), CALIBRATION)
    samples["distance_m"], samples["angle_deg"] = distances_m, angles_deg
    samples["range_m"] = distances_m + errors_m
    return samples


@pytest.mark.parametrize(
    ("sight", "bias_m", "percent"), [("los", 0.07, 0.48), ("nlos", 0.12, 0.42)]
)
def test_real_uwb_ranges_give_the_fit_that_came_with_them(sight, bias_m, percent):
    path = shared("datasets/uwb-hanyang/range_calibration.csv")
    own = [line.startswith(f"{sight},") for line in path.read_text().splitlines()[1:]]
    samples = read_calibration(path)[own]
    line, scores = fit_line(samples), held_out_scores(samples)
    assert line.bias_m == pytest.approx(bias_m, abs=0.02)
    assert 100 * (line.scale - 1) == pytest.approx(percent, abs=0.06)
    assert best_model(scores) == "line"
    assert scores[1].rms_m < 0.3 * scores[0].rms_m


def test_echoes_at_the_far_end_do_not_tilt_the_line():
    distances_m = np.repeat(np.arange(1.0, 21), 20)
    errors_m = 0.1 + 0.01 * distances_m + np.random.default_rng(1).normal(0, 0.02, 400)
    errors_m[distances_m > 16] += 3
    line = fit_line(samples_of(distances_m, errors_m))
    assert (line.bias_m, line.scale) == (
        pytest.approx(0.1, abs=0.01),
        pytest.approx(1.01, abs=1e-3),
    )


def test_one_distance_gives_a_bias_alone_and_no_comparison():
    samples = samples_of(np.full(50, 5.0), 0.2)
    assert (fit_line(samples).bias_m, fit_line(samples).scale) == (pytest.approx(0.2), 1)
    assert held_out_scores(samples) == []


def test_a_model_gets_no_credit_for_knowing_a_spot():
    """The line through any two of these misses the third by 0.1, 0.2 and 0.2 m."""
    scores = held_out_scores(samples_of(np.repeat([2.0, 4, 6], 30), np.repeat([0, 0.1, 0], 30)))
    assert scores[1].rms_m == pytest.approx(np.sqrt(0.09 / 3))
    assert best_model(scores) == "none"


@pytest.mark.parametrize("form", ["AL", "AP"])
def test_the_form_that_made_the_errors_wins(form):
    rng = np.random.default_rng(2)
    d, t = rng.uniform(1, 9, 600), rng.uniform(0, 1.3, 600)
    errors_m = 0.1 * t if form == "AL" else 0.03 * d * np.sin(t)
    samples = samples_of(d, errors_m + rng.normal(0, 0.005, 600), np.degrees(t))
    assert best_model(held_out_scores(samples)) == form
