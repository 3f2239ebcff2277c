"""Traffic as fast as it is taken, timed until the last of it has been judged."""

import asyncio
import time
from contextlib import closing

import numpy as np
from filterpy.kalman import ExtendedKalmanFilter

from benchmarks import Figures
from benchmarks.load.rig import running
from benchmarks.load.scene import TAG_HEIGHT_M
from benchmarks.load.sending import Sender
from benchmarks.load.sustained import prime
from benchmarks.load.traffic import PRIMING_S, RANGES, SIGMA_M, Traffic
from tracking.contract import Floats

CATCH_UP_S = 240
STALE_AFTER_S = 3600  # the readings are dated in the past, and no tag must seem silent


def measure(traffic: Traffic, trackers: int) -> Figures:
    began_s = time.monotonic()
    with running(traffic.scene, trackers, STALE_AFTER_S) as rig:
        rig.catch_up(CATCH_UP_S)
        ready_s, start_s = time.monotonic(), int(time.time() - traffic.posts[-1].due_s)
        asyncio.run(prime(rig, traffic, start_s))
        primed, before_s, primed_s = rig.processed(), rig.processor_s(), time.monotonic()
        sender = Sender(rig)
        asyncio.run(_flood(sender, traffic, start_s))
        if not rig.catch_up(CATCH_UP_S):
            raise RuntimeError(f"The pipeline had not caught up after {CATCH_UP_S} s.")
        taken_s, processed = time.monotonic() - primed_s, rig.processed() - primed
        used_s = {name: s - before_s[name] for name, s in rig.processor_s().items()}
        return {
            "readings": processed,
            "seconds": taken_s,
            "readings_per_s": processed / taken_s,
            "lost": sender.readings["acknowledged"] - processed,
            "refused": sender.readings["refused"],
            "failed": sender.readings["failed"],
            "set_up_s": ready_s - began_s,
            "first_fixes_s": primed_s - ready_s,
            "processor_us_per_reading": 1e6 * (sum(used_s.values()) - used_s["sender"]) / processed,
            **{f"cores_{name}": s / taken_s for name, s in used_s.items()},
            **{f"peak_mb_{name}": mb for name, mb in rig.peak_mb().items()},
        }


async def _flood(sender: Sender, traffic: Traffic, start_s: int) -> None:
    with closing(sender):
        await sender.flat_out(traffic.posts, start_s)


def filterpy(traffic: Traffic) -> Figures:
    """One EKF a tag, and one step a round. Parsing, storing and judging are left out for it."""
    scene = traffic.scene
    rounds = traffic.readings[traffic.readings["time_s"][:, 0] >= PRIMING_S]
    tags, times_s = rounds["tag"][:, 0], rounds["time_s"][:, 0]
    beacons_m = np.array(scene.beacons_m)[scene.halves[tags][:, None], rounds["beacon"]]
    starts_m = scene.places_m(np.arange(scene.tags), np.zeros(scene.tags), PRIMING_S)
    beacons_m[:, :, 2] -= np.where(tags < scene.pallets, starts_m[tags, 2], TAG_HEIGHT_M)[:, None]
    ekfs = [_ekf(start_m, tag < scene.pallets) for tag, start_m in enumerate(starts_m)]
    steps = list(zip(tags.tolist(), rounds["value"].copy(), beacons_m, strict=True))
    places_m = np.empty((len(steps), 2))

    start_s = time.process_time()
    for step, (tag, ranges_m, heard_m) in enumerate(steps):
        ekf = ekfs[tag]
        ekf.predict()
        ekf.update(ranges_m, _jacobian, _expected_m, args=(heard_m,), hx_args=(heard_m,))
        places_m[step] = ekf.x[:2]
    taken_s = time.process_time() - start_s

    errors_m = places_m - scene.places_m(tags, times_s, PRIMING_S)[:, :2]
    return {
        "filterpy_readings_per_s": rounds.size / taken_s,
        "filterpy_rmse_m": float(np.sqrt(np.mean(np.sum(errors_m**2, axis=1)))),
    }


def _ekf(start_m: Floats, is_pallet: bool) -> ExtendedKalmanFilter:
    """The state is x, y, vx, vy. It is told its start, its height and the true noise."""
    T, acceleration_m2ps3 = (5.0, 1e-6) if is_pallet else (0.1, 1.0)
    ekf = ExtendedKalmanFilter(4, RANGES)
    ekf.x = np.array([*start_m[:2], 0, 0])
    ekf.F = np.kron([[1, T], [0, 1]], np.eye(2))
    ekf.Q = acceleration_m2ps3 * np.kron([[T**3 / 3, T**2 / 2], [T**2 / 2, T]], np.eye(2))
    ekf.R *= SIGMA_M**2
    return ekf


def _expected_m(x: Floats, beacons_m: Floats) -> Floats:
    return np.hypot(np.hypot(x[0] - beacons_m[:, 0], x[1] - beacons_m[:, 1]), beacons_m[:, 2])


def _jacobian(x: Floats, beacons_m: Floats) -> Floats:
    H = np.zeros((RANGES, 4))
    H[:, :2] = (x[:2] - beacons_m[:, :2]) / _expected_m(x, beacons_m)[:, None]
    return H
