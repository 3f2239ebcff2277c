"""The motion model: constant acceleration, with more process noise during a manoeuvre."""

from tracking.contract import Floats
from tracking.filters.base import Track
from tracking.filters.compiling import step
from tracking.filters.vehicle_ekf.state import STATES, Tuning

MOST_AGITATION = 10.0


@step(forceinline=True)
def predict(x: Floats, P: Floats, dt_s: float, agitation: float, tuning: Tuning) -> None:
    """x = F x and P = F P F' + Q, in place. Acceleration fades, or a gap would fling the tag."""
    kept = 1 / (1 + dt_s / tuning.acceleration_memory_s)
    gain_s = dt_s * kept
    reach_s2 = gain_s * dt_s / 2
    for p in range(2):
        x[p] += dt_s * x[p + 2] + reach_s2 * x[p + 4]
        x[p + 2] += gain_s * x[p + 4]
        x[p + 4] *= kept
    for j in range(STATES):
        for p in range(2):
            P[p, j] += dt_s * P[p + 2, j] + reach_s2 * P[p + 4, j]
            P[p + 2, j] += gain_s * P[p + 4, j]
            P[p + 4, j] *= kept
    for j in range(STATES):
        for p in range(2):
            P[j, p] += dt_s * P[j, p + 2] + reach_s2 * P[j, p + 4]
            P[j, p + 2] += gain_s * P[j, p + 4]
            P[j, p + 4] *= kept

    jerk = dt_s * (tuning.jerk_m2ps5 + agitation * tuning.manoeuvre_jerk_m2ps5)
    white = dt_s * (tuning.acceleration_m2ps3 + agitation * tuning.manoeuvre_m2ps3)
    pv = jerk * reach_s2 * gain_s / 4 + white * dt_s / 2
    pa, va = jerk * reach_s2 * kept * (1 / 3), jerk * gain_s * kept / 2
    for p in range(2):
        v, a = p + 2, p + 4
        P[p, p] += jerk * reach_s2 * reach_s2 * (1 / 5) + white * dt_s * dt_s * (1 / 3)
        P[v, v] += jerk * gain_s * gain_s * (1 / 3) + white
        P[a, a] += jerk * kept * kept
        P[p, v], P[p, a], P[v, a] = P[p, v] + pv, P[p, a] + pa, P[v, a] + va
        P[v, p], P[a, p], P[a, v] = P[v, p] + pv, P[a, p] + pa, P[a, v] + va


@step(forceinline=True)
def sense_manoeuvre(track: Track, dt_s: float, tuning: Tuning) -> None:
    """Innovations that keep pulling one way mean that the vehicle has changed its motion."""
    drift = track["drift"]
    gx, gy, xx, xy, yy = drift[0], drift[1], drift[2] + 0.01, drift[3], drift[4] + 0.01
    pull = (yy * gx * gx - 2 * xy * gx * gy + xx * gy * gy) / (xx * yy - xy * xy)
    rise = tuning.agitation_per_s * min(dt_s, 0.3) * max(pull - tuning.drift_threshold, 0.0)
    calmed = track["agitation"] / (1 + min(dt_s, 0.3) / tuning.agitation_memory_s)
    track["agitation"] = min(calmed + rise, MOST_AGITATION) if calmed + rise > 1e-6 else 0.0
    kept = 1 / (1 + min(dt_s, 0.3) / tuning.drift_memory_s)
    for i in range(5):
        drift[i] *= kept if i < 2 else kept * kept
