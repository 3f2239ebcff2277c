"""Random numbers, moments and resampling, in loops that compile to SIMD where they can."""

import math
from typing import Any

import numpy as np

from tracking.filters.base import Track
from tracking.filters.compiling import step
from tracking.filters.ultrasound.state import VX, VY, Scratch, Singles, X, Y, Z, f32

u32: Any = np.uint32
u64: Any = np.uint64

SHARE_BITS = 15  # children are counted in fixed point, which fits int32 up to 65,535 particles


@step
def next_key(track: Track, stream: int) -> int:
    """The next 32 bits of a tag's stream (SplitMix64)."""
    track["draws"] += 1
    bits = u64(stream) * u64(0xD1342543DE82EF95) + u64(track["draws"]) * u64(0x9E3779B97F4A7C15)
    bits = (bits ^ (bits >> u64(30))) * u64(0xBF58476D1CE4E5B9)
    bits = (bits ^ (bits >> u64(27))) * u64(0x94D049BB133111EB)
    return u32(bits >> u64(32))


@step
def _hashed(key: int, index: int) -> int:
    """A hash of a counter needs no earlier result, so eight can be drawn at once."""
    bits = u32(u32(key) + u32(index))
    bits = u32(u32(bits ^ (bits >> u32(16))) * u32(0x85EBCA6B))
    bits = u32(u32(bits ^ (bits >> u32(13))) * u32(0xC2B2AE35))
    return u32(bits ^ (bits >> u32(16)))


@step(fastmath=True)
def draw_noise(track: Track, stream: int, noise: Singles, count: int) -> None:
    """Rows 0 to 2 are near normal, each the sum of four bytes. Rows 3 and 4 are uniform."""
    for row in range(3):
        key, normals = next_key(track, stream), noise[row]
        for i in range(count):
            bits = _hashed(key, i)
            pairs = u32((bits & u32(0x00FF00FF)) + ((bits >> u32(8)) & u32(0x00FF00FF)))
            total = np.int32((pairs & u32(0xFFFF)) + (pairs >> u32(16)))
            normals[i] = (f32(total) - f32(510)) * f32(1 / 147.8)
    key, first, second = next_key(track, stream), noise[3], noise[4]
    for i in range(count):
        bits = _hashed(key, i)
        first[i] = f32(np.int32(bits & u32(0xFFFF))) * f32(1 / 65536)
        second[i] = f32(np.int32(bits >> u32(16))) * f32(1 / 65536)


@step(fastmath=True)
def summarise(scratch: Scratch, count: int) -> float:
    """Normalise the weights, note the cloud's moments, and return its effective sample size."""
    weights, total, squares = scratch.weights, f32(0), f32(0)
    for i in range(count):
        total += weights[i]
    scale = f32(1) / total
    for i in range(count):
        weight = max(weights[i] * scale, f32(1e-15))  # denormal numbers are slow
        weights[i] = weight
        squares += weight * weight
    for row in range(5):
        values, mean, variance = scratch.cloud[row], f32(0), f32(0)
        for i in range(count):
            mean += weights[i] * values[i]
        scratch.mean[row] = mean
        if row < 3:
            for i in range(count):
                variance += weights[i] * (values[i] - mean) * (values[i] - mean)
            scratch.spread_m[row] = math.sqrt(variance)
    return 1.0 / squares


@step(fastmath=True)
def resample(scratch: Scratch, count: int, into: Singles, wanted: int, key: int) -> None:
    """Systematic resampling with no branch to mispredict: mark each first child, then fill."""
    parents, weights = scratch.parents, scratch.weights
    for i in range(wanted):
        parents[i] = 0
    shares = scratch.shares
    for i in range(count):
        shares[i] = np.int32(weights[i] * f32(wanted << SHARE_BITS) + f32(0.5))
    reached, child, last = u64(key) >> u64(32 - SHARE_BITS), u64(0), u64(wanted)
    for i in range(count):
        parents[child] = i
        reached += u64(shares[i])
        child = min(reached >> u64(SHARE_BITS), last)
    cloud, parent = scratch.cloud, u32(0)
    xs, ys, zs, vxs, vys = cloud[X], cloud[Y], cloud[Z], cloud[VX], cloud[VY]
    to_x, to_y, to_z, to_vx, to_vy = into[X], into[Y], into[Z], into[VX], into[VY]
    for i in range(wanted):
        parent = max(parent, parents[i])
        to_x[i], to_y[i], to_z[i] = xs[parent], ys[parent], zs[parent]
        to_vx[i], to_vy[i] = vxs[parent], vys[parent]


@step
def repeat(source: Singles, available: int, into: Singles, wanted: int) -> None:
    """Fill a cloud with copies of an equally weighted one."""
    for row in range(5):
        values = source[row]
        for start in range(0, wanted, available):
            part = into[row, start:]
            for i in range(min(available, wanted - start)):
                part[i] = values[i]
