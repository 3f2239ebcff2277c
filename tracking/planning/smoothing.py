"""What tracking makes of one round's error, from the `range` filter's own motion model.

Along one axis the filter sees the tag's place with a variance of d σ², where the dilution d comes
from the geometry. Its settled gain K solves the Riccati equation. It never trusts a range beyond
its least noise, so K may not suit the true noise, and the true covariance solves Lyapunov's
P = A (F P F' + Q) A' + K d σ² K', with A = I - K H. A moving tag cruises and manoeuvres equally
often, as the filter's switching has it. No constant here is fitted.
"""

from functools import lru_cache

import numpy as np
from scipy.linalg import solve_discrete_are, solve_discrete_lyapunov

from tracking.contract import Floats
from tracking.filters.range_ekf.state import Tuning
from tracking.planning.hall import check_between
from tracking.planning.precision import LOG_DILUTIONS

TUNING = Tuning(height_m=0, highest_m=0, height_spread_m=0)


@lru_cache(maxsize=32)
def tracked_table(sigma_m: float, rate_hz: float) -> Floats:
    """The logarithm of the tracked variance in m², at each of LOG_DILUTIONS."""
    check_between("The update rate", rate_hz, 0.01, 1000, "Hz")
    modes = (TUNING.cruising_m2ps3, TUNING.manoeuvring_m2ps3)
    variances_m2 = [
        [_settled_m2(dilution, sigma_m, 1 / rate_hz, q) for q in modes]
        for dilution in np.exp(LOG_DILUTIONS)
    ]
    return np.log(np.mean(variances_m2, axis=1))


def _settled_m2(dilution: float, sigma_m: float, dt_s: float, q_m2ps3: float) -> float:
    believed_m2 = dilution * max(sigma_m, TUNING.least_noise_m) ** 2
    # Time is counted in rounds and variance in `believed_m2`, which keeps the solvers accurate.
    F, H = np.array([[1.0, 1], [0, 1]]), np.array([[1.0, 0]])
    Q = q_m2ps3 * dt_s**3 / believed_m2 * np.array([[1 / 3, 1 / 2], [1 / 2, 1]])
    predicted = solve_discrete_are(F.T, H.T, Q, np.eye(1))
    K = predicted @ H.T / (predicted[0, 0] + 1)
    A = np.eye(2) - K @ H
    noise = K @ K.T * dilution * sigma_m**2 / believed_m2
    return float(believed_m2 * solve_discrete_lyapunov(A @ F, A @ Q @ A.T + noise)[0, 0])
