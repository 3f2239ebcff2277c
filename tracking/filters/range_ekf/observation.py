"""The observation model: range = (1 + scale) distance + offset + the link's bias + an error.

The error is a mixture: noise on a clear path, a positive excess on a blocked one, or nonsense.
"""

import math
from typing import Any

from tracking.contract import Floats
from tracking.filters.compiling import step
from tracking.filters.range_ekf.state import BIAS, OFFSET, SCALE, Tuning, X, Y, Z

Range = Any  # one RANGE record

VETTED = 1e-6  # how much less likely a vetted range is to be nonsense


@step
def sight_line(place: Floats, seen: Range) -> tuple[float, float, float, float]:
    """The distance from the beacon to `place`, and the unit vector along it."""
    dx, dy = place[X] - seen["x_m"], place[Y] - seen["y_m"]
    dz = 0.0 if math.isnan(seen["z_m"]) else place[Z] - seen["z_m"]
    distance = math.sqrt(dx * dx + dy * dy + dz * dz + 1e-6)
    return distance, dx / distance, dy / distance, dz / distance


@step
def linearise(
    x: Floats, P: Floats, n: int, about: Floats, seen: Range, PH: Floats
) -> tuple[float, float, float]:
    """Return the innovation, H P H' and the variance that linearising at `about` leaves out.

    Fills `PH` with P H'.
    """
    distance, ux, uy, uz = sight_line(about, seen)
    bias, gain = BIAS + seen["link"], 1 + x[SCALE]
    along = ux * (x[X] - about[X]) + uy * (x[Y] - about[Y]) + uz * (x[Z] - about[Z])
    expected = gain * (distance + along) + x[OFFSET] + x[bias]
    for i in range(n):
        PH[i] = gain * (ux * P[X, i] + uy * P[Y, i] + uz * P[Z, i])
        PH[i] += P[OFFSET, i] + distance * P[SCALE, i] + P[bias, i]
    HPH = gain * (ux * PH[X] + uy * PH[Y] + uz * PH[Z])
    HPH += PH[OFFSET] + distance * PH[SCALE] + PH[bias]

    across_m2 = uy * uy * P[X, X] - 2 * ux * uy * P[X, Y] + ux * ux * P[Y, Y]
    curvature_m2 = 0.5 * across_m2 * across_m2 / (distance * distance + across_m2)
    return seen["range_m"] - expected, HPH, curvature_m2


@step
def weigh(innovation: float, S: float, vetted: bool, tuning: Tuning) -> tuple[float, float, float]:
    """Return the likelihood, and the `a` and `b` of the update x += PH a, P -= PH PH' b.

    They match the mean and covariance of the mixture; with a clear path alone they would be the
    Kalman filter's innovation / S and 1 / S. A `vetted` range agrees with the others, so it is
    neither nonsense nor likelier to be long than short.
    """
    S_blocked = S + tuning.blocked_spread_m * tuning.blocked_spread_m
    excess = innovation if vetted else innovation - tuning.blocked_excess_m
    a_clear, a_blocked = innovation / S, excess / S_blocked
    clear = math.exp(-0.5 * innovation * a_clear) / math.sqrt(math.tau * S)
    clear *= 1 - tuning.blocked_share
    blocked = math.exp(-0.5 * excess * a_blocked) / math.sqrt(math.tau * S_blocked)
    blocked *= tuning.blocked_share
    likelihood = clear + blocked + tuning.gross_density_per_m * (VETTED if vetted else 1.0)
    a = (clear * a_clear + blocked * a_blocked) / likelihood
    b = clear * (1 / S - a_clear * a_clear) + blocked * (1 / S_blocked - a_blocked * a_blocked)
    return likelihood, a, b / likelihood + a * a
