"""The observation models: ranges, wheel speed and heading, each taken as a scalar update."""

import math

from tracking.contract import Floats
from tracking.filters.base import Track
from tracking.filters.compiling import step
from tracking.filters.kalman import rounds
from tracking.filters.vehicle_ekf.state import STATES, VX, VY, Tuning, X, Y

# Innovations, in standard deviations. A blocked path is always too long, hence the asymmetry.
SUSPECT_LONG, SUSPECT_SHORT, REFUSED = 1.8, 2.5, 4.0
BLOCKED_EXCESS = 1.0
EXCESS_RATE = 0.15

AID_HOLDS_S = 1.5
STEERED_M2PS3 = 1.0  # with odometry the velocity must be free to follow it
SLIP_S = 0.003  # position variance a second, for each unit of squared speed
SPEED_SCALE_ERROR = 0.02


@step(forceinline=True)
def correct(x: Floats, P: Floats, i: int, hx: float, hy: float, residual: float, R: float) -> None:
    """The Kalman update for a measurement of hx x[i] + hy x[i + 1], with variance `R`."""
    j = i + 1
    PH = (
        hx * P[i, 0] + hy * P[j, 0],
        hx * P[i, 1] + hy * P[j, 1],
        hx * P[i, 2] + hy * P[j, 2],
        hx * P[i, 3] + hy * P[j, 3],
        hx * P[i, 4] + hy * P[j, 4],
        hx * P[i, 5] + hy * P[j, 5],
    )
    inverse = 1 / (R + _variance(P, i, hx, hy))
    for row in range(STATES):
        K = PH[row] * inverse
        x[row] += K * residual
        P[row, 0] -= K * PH[0]
        P[row, 1] -= K * PH[1]
        P[row, 2] -= K * PH[2]
        P[row, 3] -= K * PH[3]
        P[row, 4] -= K * PH[4]
        P[row, 5] -= K * PH[5]


@step(forceinline=True)
def _variance(P: Floats, i: int, hx: float, hy: float) -> float:
    return hx * hx * P[i, i] + hx * hy * (P[i, i + 1] + P[i + 1, i]) + hy * hy * P[i + 1, i + 1]


@step(forceinline=True)
def take_range(track: Track, link: int, beacons: Floats, row: int, x_m: float, y_m: float) -> float:
    """Update, linearised at (x_m, y_m). Returns the squared innovation in variances, capped."""
    x, P, noise_m2 = track["mean"], track["covariance"], track["noise_m2"]
    dx, dy = x_m - beacons[row, 0], y_m - beacons[row, 1]
    distance_m = math.sqrt(dx * dx + dy * dy + beacons[row, 2] + 1e-12)
    hx, hy = dx / distance_m, dy / distance_m
    residual_m = track["link_range_m"][link] - distance_m - hx * (x[X] - x_m) - hy * (x[Y] - y_m)
    S = noise_m2 + _variance(P, X, hx, hy)
    z = residual_m / math.sqrt(S)
    capped = max(-SUSPECT_SHORT, min(z, SUSPECT_SHORT))
    excess = track["link_excess"][link]
    track["link_excess"][link] += EXCESS_RATE * (max(-REFUSED, min(z, REFUSED)) - excess)
    refused = abs(z) > REFUSED
    track["link_refused"][link] = refused
    blocked = max(excess - BLOCKED_EXCESS, 0.0) if z > 0 else 0.0
    if blocked < 1:
        drift = track["drift"]
        drift[0], drift[1] = drift[0] + hx * capped, drift[1] + hy * capped
        drift[2], drift[3], drift[4] = drift[2] + hx * hx, drift[3] + hx * hy, drift[4] + hy * hy
    if refused:
        return 1.0 if blocked else 2.0
    suspect = max(z - SUSPECT_LONG, -z - SUSPECT_SHORT, 0.0)
    correct(x, P, X, hx, hy, residual_m, noise_m2 + S * (2 * suspect**2 + 8 * blocked**2))
    rounds.learn_bias(track, link, residual_m)
    return capped * capped


@step
def take_odometry(track: Track, speed: bool, heading: bool, dt_s: float, tuning: Tuning) -> None:
    """Update with whichever of the track's speed and heading has just been reported."""
    x, P, now_s = track["mean"], track["covariance"], track["time_s"]
    has_speed, has_heading = now_s < track["speed_until_s"], now_s < track["heading_until_s"]
    speed_mps, moving_mps = track["speed_mps"], math.hypot(x[VX], x[VY])
    hx, hy = track["heading"][0], track["heading"][1]
    # Ranges that disagree with the odometry agitate the filter, which then trusts it less.
    distrust = 1 + 10 * track["agitation"]
    along = distrust * (tuning.speed_noise_mps**2 + (SPEED_SCALE_ERROR * speed_mps) ** 2)
    if has_speed and has_heading:
        moving_mps = abs(speed_mps)
        for i in range(2):
            P[VX + i, VX + i] += STEERED_M2PS3 * dt_s
            P[i, i] += (SLIP_S * speed_mps**2 + 0.1 * track["agitation"]) * dt_s
    if heading:
        across = distrust * (0.02**2 + (tuning.heading_noise_rad * (moving_mps + 0.3)) ** 2)
        correct(x, P, VX, -hy, hx, hy * x[VX] - hx * x[VY], across)
    if not speed:
        return
    if has_heading:
        correct(x, P, VX, hx, hy, speed_mps - hx * x[VX] - hy * x[VY], along)
    elif abs(speed_mps) < tuning.speed_noise_mps:
        correct(x, P, VX, 1.0, 0.0, -x[VX], 4 * along)
        correct(x, P, VX, 0.0, 1.0, -x[VY], 4 * along)
    elif moving_mps**2 > 2 * (P[VX, VX] + P[VY, VY]):  # the direction of travel is known
        hx, hy = x[VX] / moving_mps, x[VY] / moving_mps
        bend = _variance(P, VX, -hy, hx)  # an uncertain direction blurs the speed along it
        correct(x, P, VX, hx, hy, abs(speed_mps) - moving_mps, along + bend)
