"""Which readings decide an alarm, worked out apart from the pipeline, and how late each came."""

import math
from collections.abc import Mapping, Sequence

import numpy as np

from benchmarks.load import scene as plan
from benchmarks.load.traffic import PRIMING_S, Traffic
from tracking.contract import Site
from tracking.tracker import Tracker

LIMIT_M = 20 * 0.3048
PALLET_DIAGONAL_M = math.hypot(48, 40) * 0.0254  # neither pallet's heading is known

Times = Mapping[tuple[str, ...], Sequence[float]]  # for each pair of pallets, in order


def decided_s(traffic: Traffic, primed_s: int, start_s: int) -> Times:
    """When each post was due whose fix is the first of an approach that may be too near."""
    scene = traffic.scene
    decided: dict[tuple[str, ...], list[float]] = {}
    for tag in scene.offender_tags:
        own, half = traffic.readings["tag"][:, 0] == tag, int(scene.halves[tag])
        rounds = traffic.readings[own]
        rounds["time_s"] += np.where(rounds["time_s"] < PRIMING_S, primed_s, start_s)
        length_m, depth_m = scene.size_m
        site = Site(
            beacons_m=scene.beacons_m[half],
            tag_height_m=plan.TAG_HEIGHT_M,
            outline_m=np.array([[0, 0], [length_m, 0], [length_m, depth_m], [0, depth_m]]),
        )
        fixes = Tracker(site).update(rounds.ravel())
        x_m, y_m = scene.target_m(half)
        apart_m = np.hypot(fixes["x_m"] - x_m, fixes["y_m"] - y_m) - PALLET_DIAGONAL_M
        near_s = fixes["time_s"][apart_m - fixes["radius95_m"] - plan.LOAD_OFFSET_M < LIMIT_M]
        first_s = near_s[np.diff(near_s, prepend=-math.inf) > plan.OFFENCE_S / 4]
        due_s = traffic.due_s[own][np.searchsorted(rounds["time_s"][:, 0], first_s)]
        decided[f"P{tag}", f"X{half}"] = (start_s + due_s).tolist()
    return decided


def delays_s(decided: Times, arrived: Times) -> tuple[list[float], int]:
    """A delay for each offence, infinite if no alarm came, and how many alarms had no offence."""
    delays, unexpected = [], 0
    for pair in decided.keys() | arrived.keys():
        waiting = list(decided.get(pair, ()))
        for at_s in arrived.get(pair, ()):
            if waiting and waiting[0] <= at_s:
                delays.append(at_s - waiting.pop(0))
            else:
                unexpected += 1
        delays += [math.inf] * len(waiting)
    return sorted(delays), unexpected


def percentile(ordered: Sequence[float], percent: int) -> float:
    """By nearest rank, so that it is a delay that was seen."""
    return ordered[math.ceil(len(ordered) * percent / 100) - 1]
