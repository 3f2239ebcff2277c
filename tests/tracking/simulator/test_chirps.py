import numpy as np
import pytest

from tracking.simulator.chirps import ChirpSensor

CLEAN = {"period_error_ppm": 0, "jitter_s": 0, "occlusion_rate": 0, "echo_rate": 0}


def heard_s(speed_mps, duration_s, step_s, **faults):
    sensor = ChirpSensor([[0, 0, 0]], [0.5], seed=1, **CLEAN | faults)
    times_s = np.arange(0, duration_s + step_s / 2, step_s)
    steps = [sensor.measure(t, [1], [5 + speed_mps * t, 0, 0]) for t in times_s]
    return np.concatenate(steps)["time_s"]


def test_moving_away_lengthens_the_period_as_doppler_says():
    assert np.diff(heard_s(2, 10, 0.1)) == pytest.approx(0.5 * 343 / 341, abs=1e-12)


def test_the_step_does_not_matter_on_a_straight_way():
    assert heard_s(2, 10, 0.01) == pytest.approx(heard_s(2, 10, 5), abs=1e-12)


def test_echoes_come_without_their_chirps():
    direct_s = heard_s(0, 100, 1)[0]
    delays_s = (heard_s(0, 100, 1, occlusion_rate=1, echo_rate=0.5) - direct_s) % 0.5
    assert 75 < len(delays_s) < 125
    assert 0.002 < delays_s.min() < delays_s.max() < 0.030


def test_a_tag_hears_only_its_room():
    sensor = ChirpSensor([[0, 0, 3], [9, 0, 3]], [0.5, 0.6], seed=1, rooms=["a", "b"], **CLEAN)
    sensor.measure(0, [1], [8, 0, 1])
    assert np.diff(sensor.measure(9, [1], [8, 0, 1])["time_s"]) == pytest.approx(0.6)
