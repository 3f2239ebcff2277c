"""The motion model: constant velocity, disturbed by white acceleration. State: x, y, vx, vy."""

from tracking.contract import Floats
from tracking.filters.compiling import step

# From a pallet at rest to a swerving forklift. One filter runs for each.
ACCELERATION_M2PS3 = (0.0003, 0.003, 0.03, 0.3, 3.0)


@step
def predict(x: Floats, P: Floats, dt_s: float, q_m2ps3: float) -> None:
    """x = F x and P = F P F' + Q, in place."""
    for p in range(2):
        v = p + 2
        x[p] += dt_s * x[v]
        for j in range(4):
            P[p, j] += dt_s * P[v, j]
        for j in range(4):
            P[j, p] += dt_s * P[j, v]
        P[p, p] += q_m2ps3 * dt_s**3 / 3
        P[p, v] += q_m2ps3 * dt_s**2 / 2
        P[v, p] += q_m2ps3 * dt_s**2 / 2
        P[v, v] += q_m2ps3 * dt_s
