"""Which beacons are not where their coordinates say.

A wrong beacon spoils its neighbours' residuals too, so residuals only pick the suspects. Each is
then freed in turn, with the tags located anew. The one named is the one whose move alone makes
the ranges agree.
"""

from typing import NamedTuple

import numpy as np
from scipy.optimize import least_squares

from tracking.contract import NO_BEACON, Floats, Records

LEAST_ROUNDS, MOST_ROUNDS = 20, 150  # of one beacon
MOST_SUSPECTS, MOST_NAMED = 6, 4
LEAST_SHIFT_M = 0.5
TOLERATED_M = 0.15  # a misfit that good ranges can have
PERCENTILE = 70  # of misfits: above the places blind to a shift, below the gross errors
MOST_LEFT = 0.55  # the share of the misfit that may remain after the move
RIVAL_SHARE = 0.85  # a neighbour that explains this much as well leaves it undecided
MOST_BIAS_M = 0.35  # by which an uncalibrated beacon's ranges may all be long or short
HEIGHT_WEIGHT = 0.07  # a tag 1 m off the usual height counts like a range 7 cm off


class Misplaced(NamedTuple):
    beacon: int  # its row
    x_m: float  # where the ranges put it
    y_m: float
    shift_m: float


class _Trial(NamedTuple):
    gain: float
    left: float
    cost: float
    found: Misplaced


def misplaced(beacons_m: Floats, rounds: Records, tag_height_m: float) -> list[Misplaced]:
    """`beacons_m` is (beacons, 3), and `rounds` are ROUND rows."""
    beacons_m, named = beacons_m.copy(), []
    tried: set[int] = set()
    for _ in range(MOST_NAMED):
        suspects = [b for b in _suspects(beacons_m, rounds, tag_height_m) if b not in tried]
        trials = [_try(b, beacons_m, rounds, tag_height_m) for b in suspects[:MOST_SUSPECTS]]
        if not trials:
            break
        best, *others = sorted(trials, reverse=True)
        if best.left > MOST_LEFT or best.found.shift_m < LEAST_SHIFT_M:
            break
        beacon = best.found.beacon
        own = _with(beacon, rounds)
        rivals = [t for t in others if 2 * len(_with(t.found.beacon, own)) > len(own)]
        is_alone = all(rival.gain < RIVAL_SHARE * best.gain for rival in rivals)
        if is_alone and best.cost < _cost_with_biases(beacons_m, own[:MOST_ROUNDS], tag_height_m):
            named.append(best.found)
        tried.add(beacon)
        beacons_m[beacon, :2] = best.found.x_m, best.found.y_m
    return named


def _with(beacon: int, rounds: Records) -> Records:
    return rounds[(rounds["beacon"] == beacon).any(axis=1)]


def _suspects(beacons_m: Floats, rounds: Records, height_m: float) -> list[int]:
    """The worst first."""
    misfits_m = _locate(beacons_m, rounds, height_m)[1]
    beacons, counts = np.unique(rounds["beacon"], return_counts=True)
    usual_m = {
        beacon: np.percentile(misfits_m[(rounds["beacon"] == beacon).any(axis=1)], PERCENTILE)
        for beacon in beacons[(counts >= LEAST_ROUNDS) & (beacons != NO_BEACON)].tolist()
    }
    return sorted((b for b in usual_m if usual_m[b] > TOLERATED_M), key=lambda b: -usual_m[b])


def _try(beacon: int, beacons_m: Floats, rounds: Records, height_m: float) -> _Trial:
    every = _with(beacon, rounds)
    own, stated_m = every[:MOST_ROUNDS], beacons_m[beacon, :2]

    def misfits_m(at_m: Floats) -> Floats:
        moved_m = beacons_m.copy()
        moved_m[beacon, :2] = at_m
        return _locate(moved_m, own, height_m)[1]

    starts_m = [stated_m, _seen_from_tags(beacon, beacons_m, own, height_m)]
    start_m = min(starts_m, key=lambda at_m: _cost(misfits_m(at_m)))
    step_m = least_squares(
        lambda step_m: misfits_m(start_m + step_m),
        np.zeros(2),
        loss="cauchy",
        f_scale=TOLERATED_M,
        ftol=1e-3,
        max_nfev=15,
    ).x
    at_m = start_m + step_m
    before_m, after_m = misfits_m(stated_m), misfits_m(at_m)
    return _Trial(
        gain=len(every) * (_cost(before_m) - _cost(after_m)),
        left=float(np.percentile(after_m, PERCENTILE) / np.percentile(before_m, PERCENTILE)),
        cost=_cost(after_m),
        found=Misplaced(
            beacon, float(at_m[0]), float(at_m[1]), float(np.linalg.norm(at_m - stated_m))
        ),
    )


def _cost(misfits_m: Floats) -> float:
    return float(np.log1p((misfits_m / TOLERATED_M) ** 2).mean())


def _cost_with_biases(beacons_m: Floats, rounds: Records, height_m: float) -> float:
    """The innocent explanation: nothing has moved, but each beacon has a bias."""
    beacons, which = np.unique(rounds["beacon"].ravel(), return_inverse=True)

    def misfits_m(biases_m: Floats) -> Floats:
        corrected = rounds.copy()
        corrected["range_m"] -= biases_m[which].reshape(len(rounds), -1)
        return _locate(beacons_m, corrected, height_m)[1]

    fit = least_squares(
        misfits_m,
        np.zeros(len(beacons)),
        bounds=(-MOST_BIAS_M, MOST_BIAS_M),
        loss="cauchy",
        f_scale=TOLERATED_M,
        ftol=1e-2,
        max_nfev=15,
    )
    return _cost(fit.fun)


def _seen_from_tags(beacon: int, beacons_m: Floats, rounds: Records, height_m: float) -> Floats:
    """Its x and y, from tags that were located without it."""
    is_own, others = rounds["beacon"] == beacon, rounds.copy()
    others["beacon"][is_own] = NO_BEACON
    tags_m = _locate(beacons_m, others, height_m)[0]
    ranges_m = (rounds["range_m"] * is_own).sum(axis=1) / is_own.sum(axis=1)

    def residuals_m(at_m: Floats) -> Floats:
        return np.linalg.norm(tags_m - [*at_m, beacons_m[beacon, 2]], axis=1) - ranges_m

    nearest_m = tags_m[np.argsort(ranges_m)[:5], :2]
    return least_squares(residuals_m, np.median(nearest_m, axis=0), loss="soft_l1", f_scale=0.3).x


def _locate(beacons_m: Floats, rounds: Records, height_m: float) -> tuple[Floats, Floats]:
    """Each round's best place (n, 3) by Gauss-Newton, and the length of its residuals (n,)."""
    used, anchors_m = rounds["beacon"] != NO_BEACON, beacons_m[rounds["beacon"]]
    places_m = rounds["place_m"].astype(float)
    places_m[:, 2] = height_m
    ridge = np.diag([1e-3, 1e-3, 1e-3 + HEIGHT_WEIGHT**2])
    for _ in range(8):
        offsets_m = places_m[:, None] - anchors_m
        distances_m = np.linalg.norm(offsets_m, axis=2) + 1e-9
        residuals_m = (rounds["range_m"] - distances_m) * used
        J = offsets_m * (used / distances_m)[..., None]
        raised_m = places_m[:, 2] - height_m
        pull = J.transpose(0, 2, 1) @ residuals_m[..., None]
        pull[:, 2, 0] -= HEIGHT_WEIGHT**2 * raised_m
        step_m = np.linalg.solve(J.transpose(0, 2, 1) @ J + ridge, pull)[..., 0]
        places_m += np.clip(step_m, [-5, -5, -1], [5, 5, 1])
    return places_m, np.sqrt((residuals_m**2).sum(axis=1) + (HEIGHT_WEIGHT * raised_m) ** 2)
