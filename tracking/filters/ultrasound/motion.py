"""Where particles begin, and how they move: each one either stands or drives."""

import math

from tracking.filters.base import Track
from tracking.filters.compiling import step
from tracking.filters.ultrasound.state import VX, VY, Scratch, Setup, Singles, X, Y, Z, f32

CREEP_M = 0.002  # per root second, of a standing tag
ROUGHENING = 0.15  # of the cloud's spread: it parts the copies that resampling made
STARTS_PER_S, STOPS_PER_S = 0.15, 0.2
# A driver's speed changes by this much per root second, times a uniform number squared.
# So some particles follow a nudged pallet, and some a braking forklift.
MANOEUVRE_MPS = 2.0
LIFT_SHARE, LIFT_RATIO = 0.25, 0.3
USUAL_HEIGHT_SHARE, USUAL_HEIGHT_SIGMA_M = 0.6, 0.03
JITTER = 0.4


@step(fastmath=True)
def scatter(setup: Setup, scratch: Scratch, count: int, reach_m: float) -> None:
    """Evenly over a square about the origin, most at the usual height."""
    cloud, noise = scratch.cloud, scratch.noise
    for i in range(count):
        cloud[X, i] = reach_m * (2 * noise[3, i] - 1)
        cloud[Y, i] = reach_m * (2 * noise[4, i] - 1)
        share = (i * 0.6180339887) % 1.0
        if share < USUAL_HEIGHT_SHARE:
            cloud[Z, i] = setup.height_m + USUAL_HEIGHT_SIGMA_M * noise[Z, i]
        else:
            share = (1 - share) / (1 - USUAL_HEIGHT_SHARE)
            cloud[Z, i] = setup.lowest_m + share * (setup.highest_m - setup.lowest_m)
        cloud[VX, i] = cloud[VY, i] = 0


@step(fastmath=True)
def guess_speeds(cloud: Singles, count: int, noise: Singles) -> None:
    """A tag just found may be on its way: half of the particles drive."""
    for i in range(count):
        speed_mps = MANOEUVRE_MPS * noise[4, i] * (noise[3, i] < 0.5)
        cloud[VX, i], cloud[VY, i] = speed_mps * noise[X, i], speed_mps * noise[Y, i]


@step(fastmath=True)
def move(track: Track, setup: Setup, scratch: Scratch, count: int, elapsed_s: float) -> None:
    """From `scratch.spare` into `scratch.cloud`."""
    before, cloud, noise = scratch.spare, scratch.cloud, scratch.noise
    dt, root_s = f32(elapsed_s), math.sqrt(elapsed_s)
    starts = f32(min(max(STARTS_PER_S * elapsed_s, 0.03), 0.4))
    goes_on = f32(1 - min(max(STOPS_PER_S * elapsed_s, 0.02), 0.4))
    manoeuvre = f32(MANOEUVRE_MPS * min(root_s, 1.0))
    creep_m = CREEP_M * min(root_s, 3.0)
    dice, vigour, old_vx = noise[3], noise[4], before[VX]
    for axis in range(2):
        rough = f32(math.hypot(creep_m, ROUGHENING * track["spread_m"][axis]))
        old, old_v, normals = before[axis], before[VX + axis], noise[axis]
        new, new_v = cloud[axis], cloud[VX + axis]
        for i in range(count):
            drives = dice[i] < (starts if old_vx[i] == f32(0) else goes_on)
            speed = old_v[i] + manoeuvre * vigour[i] * vigour[i] * normals[i]
            speed = speed if drives else f32(0)
            new_v[i] = speed
            new[i] = old[i] + speed * dt + rough * normals[i]
    rough = f32(math.hypot(creep_m, ROUGHENING * track["spread_m"][Z]))
    lift = f32(LIFT_RATIO * MANOEUVRE_MPS * min(root_s, 3.0))
    lowest, highest = f32(setup.lowest_m), f32(setup.highest_m)
    old, new, normals = before[Z], cloud[Z], noise[Z]
    for i in range(count):
        lifts = dice[i] < f32(LIFT_SHARE) * (starts if old_vx[i] == f32(0) else goes_on)
        sigma = rough + (lift * vigour[i] * vigour[i] if lifts else f32(0))
        new[i] = min(max(old[i] + sigma * normals[i], lowest), highest)


@step(fastmath=True)
def jitter(setup: Setup, scratch: Scratch, count: int, blur_m: float, elapsed_s: float) -> None:
    """From `scratch.spare` into `scratch.cloud`. A driver moved further went faster."""
    before, cloud, noise = scratch.spare, scratch.cloud, scratch.noise
    per_s = f32(1 / max(elapsed_s, 0.3))
    for axis in range(3):
        sigma = f32(min(JITTER * scratch.spread_m[axis], blur_m) + 0.2 * blur_m * (axis != Z))
        old, new, normals = before[axis], cloud[axis], noise[axis]
        if axis == Z:
            for i in range(count):
                z = old[i] + sigma * normals[i]
                new[i] = min(max(z, f32(setup.lowest_m)), f32(setup.highest_m))
        else:
            old_v, new_v = before[VX + axis], cloud[VX + axis]
            for i in range(count):
                new[i] = old[i] + sigma * normals[i]
                new_v[i] = old_v[i] + (sigma * normals[i] * per_s if old_v[i] else f32(0))
