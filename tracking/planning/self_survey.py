"""Beacons' x and y from the ranges between them, their heights, and a few known beacons."""

import itertools
from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import asdict, dataclass, replace
from typing import Any, Literal, NamedTuple

import numpy as np

from tracking.contract import Floats
from tracking.planning.self_survey_fit import Mask, Network
from tracking.planning.self_survey_search import placings
from warehouse.errors import InputError

MAX_BEACONS = 300
WRONG_SIGMAS = 4.0
MOST_RADIUS_M = 1.0
MOST_WRONG_SHARE = 0.15
NOISY = 1.3  # times the stated accuracy: ranges that scatter more are judged by their scatter
_RADIUS95_PER_SIGMA = 2.448
_PLAIN_SQUARES = 1e4  # a softness at which the loss is least squares

# solved: the ranges allow one place. sided: several, and the drawn place chose. mirror: several,
# and it did not. weak: too uncertain. loose: it can slide. unmeasured: no range names it.
# at_odds: several of its ranges do not fit, as when its height is wrong.
State = Literal["known", "solved", "sided", "mirror", "weak", "loose", "unmeasured", "at_odds"]


class Beacon(NamedTuple):
    name: str
    x_m: float  # rough, unless it is known
    y_m: float
    z_m: float
    known: bool = False


class Range(NamedTuple):
    first: int  # among the beacons
    second: int
    range_m: float  # in a straight line, not along the floor
    row: int = 0


@dataclass(frozen=True)
class Outcome:
    state: State
    place_m: tuple[float, float] | None = None  # only if solved or sided
    radius95_m: float | None = None
    unchecked: bool = False  # one wrong range could move it by MOST_RADIUS_M, and not show


@dataclass(frozen=True)
class Misfit:
    """Ranges that were left out. Of several, one is wrong, and nothing tells which."""

    ranges: list[int]
    expected_m: float | None  # of a single one, by the others


@dataclass(frozen=True)
class Survey:
    outcomes: list[Outcome]
    misfits: list[Misfit]
    scatter_m: float | None  # of the ranges that were used; None if none was to spare


def run(parameters: dict[str, Any], progress: Callable[[float, str], None]) -> dict[str, Any]:
    """`solve`, as a job."""
    fits = itertools.count()

    def on_fit() -> None:
        """How many fits it takes is not known beforehand."""
        progress(0.95 - 0.9 * 0.98 ** next(fits), "Fitting the ranges")

    beacons = [Beacon(*each) for each in parameters["beacons"]]
    ranges = [Range(*each) for each in parameters["ranges"]]
    return asdict(solve(beacons, ranges, parameters["sigma_m"], on_fit))


def solve(
    beacons: Sequence[Beacon],
    ranges: Sequence[Range],
    sigma_m: float,
    on_fit: Callable[[], None] = lambda: None,
) -> Survey:
    """`sigma_m` is a range's standard deviation. Known places and all heights count as exact."""
    check(beacons, ranges)
    survey = _solve(beacons, ranges, sigma_m, [], on_fit)
    if survey.misfits and survey.scatter_m and survey.scatter_m > NOISY * sigma_m:
        # Cutting the tail off plain noise would make the rest look better than it is.
        sigma_m = NOISY * survey.scatter_m
        survey = _solve(beacons, ranges, sigma_m, [], on_fit)
    blamed = _blame(ranges, survey.misfits).most_common()
    if at_odds := [index for index, count in blamed if count > 1 and not beacons[index].known][:1]:
        # Its other ranges may only seem to fit, and would bend its neighbours.
        survey = _solve(beacons, ranges, sigma_m, at_odds, on_fit)
        at_odds += [index for index, count in _blame(ranges, survey.misfits).items() if count > 1]
    outcomes = [
        Outcome("at_odds") if index in at_odds and each.state != "known" else each
        for index, each in enumerate(survey.outcomes)
    ]
    return replace(survey, outcomes=outcomes)


def _solve(
    beacons: Sequence[Beacon],
    ranges: Sequence[Range],
    sigma_m: float,
    without: list[int],
    on_fit: Callable[[], None],
) -> Survey:
    ends = np.array([each[:2] for each in ranges], np.int64)
    named, ends = np.unique(ends, return_inverse=True)
    own = [beacons[index] for index in named]
    points_m = np.array([each[1:4] for each in own], float)
    sought = np.array([not each.known for each in own])
    ranges_m = np.array([each.range_m for each in ranges], float)
    whole = Network(ends.reshape(-1, 2), ranges_m, points_m[:, 2], sought, sigma_m)
    places_m, drawn_m = points_m[:, :2], points_m[:, :2].copy()
    _, spot, sharing = np.unique(drawn_m, axis=0, return_inverse=True, return_counts=True)
    drawn_m[sharing[spot.ravel()] > 1] = np.nan  # a heap of beacons says nothing of any one

    trusted: Mask = np.isin(named[whole.ends], without).sum(axis=1) == 0
    misfits: list[Misfit] = []
    while True:
        slides, _ = whole.only(trusted, sought).freedoms()
        used = trusted & ~slides[whole.ends].any(axis=1)
        network = whole.only(used, sought & ~slides)
        found = placings(network, places_m, drawn_m, on_fit) if network.free.any() else [places_m]
        places_m, before = found[0], len(misfits)
        while misfit := _worst(whole.only(used, network.free), places_m, np.flatnonzero(used)):
            misfits.append(misfit)
            _refuse_discord(beacons, ranges, misfits)
            trusted[misfit.ranges] = used[misfit.ranges] = False
            places_m = whole.only(used, network.free).fit(places_m)
        if len(misfits) == before:
            break

    outcomes = [Outcome("known" if each.known else "unmeasured") for each in beacons]
    for index in named[slides]:
        outcomes[index] = Outcome("loose")
    judged, scatter_m = _judge(network, found, drawn_m)
    for index, outcome in zip(named[network.free], judged, strict=True):
        outcomes[index] = outcome
    return Survey(outcomes, misfits, scatter_m)


def check(beacons: Sequence[Beacon], ranges: Sequence[Range]) -> None:
    named = {end for each in ranges for end in each[:2]}
    if len(named) > MAX_BEACONS:
        raise InputError(f"A survey takes at most {MAX_BEACONS} beacons. Do it in parts.")
    if len({beacons[index][1:3] for index in named if beacons[index].known}) < 2:
        raise InputError(
            "The ranges must reach at least two known beacons in different places, "
            "and better three that are not in a line."
        )
    if all(beacons[index].known for index in named):
        raise InputError("Every beacon in the ranges is marked as known, so none is left to solve.")


def _worst(network: Network, places_m: Floats, numbers: Any) -> Misfit | None:
    """Baarda's test: each residual against the scatter that the network leaves it."""
    misses = network.misses(places_m)
    jacobian, gain = network.linearised(places_m)
    spare = np.maximum(1 - np.einsum("ij,ji->i", jacobian, gain), 1e-9)
    residuals = misses - jacobian @ (gain @ misses)
    scores = np.where(spare > 1e-4, residuals / np.sqrt(spare), 0.0)
    failing = np.abs(scores) > WRONG_SIGMAS
    if not failing.any():
        return None
    # The robust fit is not misled where two wrong ranges together blame a right one.
    glaring = failing & (np.abs(misses) > WRONG_SIGMAS)
    worst = int(np.argmax(np.abs(scores) * (glaring if glaring.any() else failing)))
    alike = np.clip(-(jacobian @ gain[:, worst]) / np.sqrt(spare * spare[worst]), -1, 1)
    without_each = np.abs(scores[worst] - alike * scores) / np.sqrt(1.0001 - alike**2)
    suspects = failing & (without_each < 3.0) & (np.abs(alike) > 0.5)
    suspects[worst] = True
    expected_m = network.ranges_m[worst] - network.sigma_m * residuals[worst] / spare[worst]
    if abs(misses[worst]) > 10 * WRONG_SIGMAS:  # it hardly pulled, so the fit itself knows best
        expected_m = network.spans(places_m)[0][worst]
    return Misfit(numbers[suspects].tolist(), float(expected_m) if suspects.sum() == 1 else None)


def _blame(ranges: Sequence[Range], misfits: list[Misfit]) -> Counter[int]:
    """In how many misfits each beacon has a part."""
    return Counter(
        end for misfit in misfits for end in {e for i in misfit.ranges for e in ranges[i][:2]}
    )


def _refuse_discord(
    beacons: Sequence[Beacon], ranges: Sequence[Range], misfits: list[Misfit]
) -> None:
    """Leaving out ever more ranges would in the end make anything fit."""
    counts = Counter(end for each in ranges for end in each[:2])
    for index, count in _blame(ranges, misfits).most_common():
        if beacons[index].known and count >= max(2, counts[index] / 2):
            raise InputError(
                f"{count} or more of the {counts[index]} ranges to the known beacon "
                f"{beacons[index].name} do not fit. Check the known beacons' coordinates and "
                "heights, and the unit of the ranges."
            )
    if len(misfits) > max(2, MOST_WRONG_SHARE * len(ranges)):
        raise InputError(
            f"{len(misfits)} or more of the {len(ranges)} ranges contradict the others. Check "
            "their unit and stated accuracy, the heights, and the known beacons' coordinates."
        )


def _judge(
    network: Network, found: list[Floats], drawn_m: Floats
) -> tuple[list[Outcome], float | None]:
    free = network.free
    if not free.any():
        return [], None
    places_m = network.fit(found[0], _PLAIN_SQUARES)
    jacobian, gain = network.linearised(places_m)
    surplus = jacobian.shape[0] - jacobian.shape[1]
    excess = float(np.sqrt((network.misses(places_m) ** 2).sum() / max(surplus, 1)))
    normal = jacobian.T @ jacobian + 1e-9 * np.eye(len(gain))
    each = np.arange(free.sum())
    blocks = np.linalg.inv(normal).reshape(len(each), 2, -1, 2)[each, :, each]
    radii_m = np.zeros(len(free))
    radii_m[free] = np.sqrt(np.linalg.eigvalsh(blocks)[:, 1]) * network.sigma_m * max(excess, 1)
    radii_m *= _RADIUS95_PER_SIGMA
    spare = np.maximum(1 - np.einsum("ij,ji->i", jacobian, gain), 1e-12)
    hidden_m = np.hypot(gain[::2], gain[1::2]) * WRONG_SIGMAS * network.sigma_m / np.sqrt(spare)
    unsure, undecided = _sides(network, [places_m, *found], drawn_m, radii_m)

    outcomes = []
    for index, most_m in zip(np.flatnonzero(free), hidden_m.max(axis=1), strict=True):
        radius_m, (x_m, y_m) = float(radii_m[index]), places_m[index].tolist()
        if undecided[index]:
            outcomes.append(Outcome("mirror"))
        elif radius_m > MOST_RADIUS_M:
            outcomes.append(Outcome("weak"))
        else:
            state: State = "sided" if unsure[index] else "solved"
            outcomes.append(Outcome(state, (x_m, y_m), radius_m, bool(most_m > MOST_RADIUS_M)))
    return outcomes, excess * network.sigma_m if surplus > 0 else None


def _sides(
    network: Network, found: list[Floats], drawn_m: Floats, radii_m: Floats
) -> tuple[Mask, Mask]:
    """The beacons with more than one place, and those for which the drawing does not choose."""
    unsure, undecided = network.freedoms()[1], np.zeros(len(drawn_m), bool)
    off_m = np.linalg.norm(found[0] - drawn_m, axis=1)
    for rival_m in found[1:]:
        moved = network.free & (np.linalg.norm(rival_m - found[0], axis=1) > 1.5 * radii_m)
        rival_off_m = np.linalg.norm(rival_m - drawn_m, axis=1)
        unsure |= moved
        if not 2 * np.nansum(off_m[moved]) < np.nansum(rival_off_m[moved]):
            undecided |= moved
    is_near = off_m < np.median(network.ranges_m) / 2
    return unsure, undecided | unsure & ~is_near
