"""Noisy ranges for the whole scene, cut into the bodies that its gateways post."""

from typing import NamedTuple

import numpy as np
from scipy.spatial import KDTree

from benchmarks.load.scene import HALVES, Scene
from tracking.contract import READING, Kind, Records

TICKS_PER_S, PALLET_TICKS, RANGES, SIGMA_M = 10, 50, 5, 0.1
GATEWAYS_PER_HALF = 2
GATEWAYS = HALVES * GATEWAYS_PER_HALF
PRIMING_S = 5  # in which every tag reports and nothing moves
_TICK_MS = 1000 // TICKS_PER_S


class Post(NamedTuple):
    due_s: float  # from the start of the traffic, as is `second`
    gateway: int
    second: int
    readings: int
    template: bytes

    def body(self, start_s: int) -> bytes:
        return self.template.replace(b"@", b"%d" % (start_s + self.second))


class Traffic:
    """`readings` has a row of five for each round, in the order posted; `due_s` says when."""

    def __init__(self, scene: Scene, seconds: int, post_ms: int = _TICK_MS) -> None:
        self.scene = scene
        ticks, tags = _rounds(scene, (PRIMING_S + seconds) * TICKS_PER_S)
        gateways = scene.halves[tags] * GATEWAYS_PER_HALF + tags // 100 % GATEWAYS_PER_HALF
        turns = ticks * _TICK_MS // post_ms
        order = np.lexsort((gateways, turns))
        ticks, turns, tags, gateways = ticks[order], turns[order], tags[order], gateways[order]
        times_s = (ticks * _TICK_MS + tags * 37 % _TICK_MS) / 1000
        self.due_s = (turns + 1 + gateways / GATEWAYS) * post_ms / 1000
        self.readings = np.zeros((len(tags), RANGES), READING)
        self.readings["time_s"], self.readings["tag"] = times_s[:, None], tags[:, None]
        self.readings["kind"] = Kind.RANGE
        places_m, random = scene.places_m(tags, times_s, PRIMING_S), np.random.default_rng(8)
        for half, beacons_m in enumerate(scene.beacons_m):
            own = scene.halves[tags] == half
            ranges_m, self.readings["beacon"][own] = KDTree(beacons_m).query(places_m[own], RANGES)
            self.readings["value"][own] = random.normal(ranges_m, SIGMA_M).round(2)
        _, firsts = np.unique(self.due_s, return_index=True)
        posts = [
            _post(float(self.due_s[first]), int(gateways[first]), rounds.ravel())
            for first, rounds in zip(firsts, np.split(self.readings, firsts[1:]), strict=True)
        ]
        self.priming = [post for post in posts if post.second < PRIMING_S]
        self.posts = posts[len(self.priming) :]


def _rounds(scene: Scene, ticks: int) -> tuple[np.ndarray, np.ndarray]:
    vehicles = np.arange(scene.pallets, scene.tags)
    each = [
        np.concatenate([np.arange(tick % PALLET_TICKS, scene.pallets, PALLET_TICKS), vehicles])
        for tick in range(ticks)
    ]
    return np.repeat(np.arange(ticks), list(map(len, each))), np.concatenate(each)


def _post(due_s: float, gateway: int, readings: Records) -> Post:
    second = int(readings["time_s"][0])
    columns = (
        *(readings[name].tolist() for name in ("tag", "beacon", "value")),
        np.rint((readings["time_s"] - second) * 1000).astype(int).tolist(),
    )
    item = b'{"tag":"T%d","beacon":"B%d","range":%.2f,"time":@.%03d}'
    items = b",".join(map(item.__mod__, zip(*columns, strict=True)))
    return Post(due_s, gateway, second, len(readings), b"[%b]" % items)
