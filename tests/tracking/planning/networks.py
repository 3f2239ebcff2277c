"""Beacons whose true places are known, and the ranges that a crew would measure between them."""

import math

import numpy as np

from tracking.planning.self_survey import Beacon, Range


def measured(true_m, pairs, noise_m=0.0, seed=0):
    random = np.random.default_rng(seed)
    return [
        Range(a, b, math.dist(true_m[a], true_m[b]) + random.normal(0, noise_m)) for a, b in pairs
    ]


def drawn(true_m, known, off_m=None, seed=0):
    """Without `off_m`, the beacons that are sought lie in a heap, which gives no hint."""
    random = np.random.default_rng(seed)
    beacons = []
    for i, (x_m, y_m, z_m) in enumerate(true_m):
        if i not in known:
            x_m, y_m = (1.0, 1.0) if off_m is None else random.normal((x_m, y_m), off_m)
        beacons.append(Beacon(f"B{i}", x_m, y_m, z_m, i in known))
    return beacons


def hall(seed, columns=4, rows=3, reach_m=19.0, scatter_m=1.5):
    """A rough grid 10 m apart, the pairs within reach, and three of its corners."""
    random = np.random.default_rng(seed)
    true_m = [
        (*random.normal((10 * column, 10 * row), scatter_m), random.uniform(3, 7))
        for row in range(rows)
        for column in range(columns)
    ]
    pairs = [
        (a, b)
        for b in range(len(true_m))
        for a in range(b)
        if math.dist(true_m[a], true_m[b]) < reach_m
    ]
    return true_m, pairs, {0, columns - 1, len(true_m) - 1}
