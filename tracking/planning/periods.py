"""Periods for chirping beacons, such that a tag can tell apart those that it hears together."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.spatial.distance import cdist

from tracking.contract import Floats
from warehouse.errors import InputError

MAX_BEACONS, MAX_PERIODS = 1000, 100
_SAME_S = 1e-7
_TRIES = 12


class Chirper(NamedTuple):
    name: str
    x_m: float
    y_m: float
    period_s: float | None = None
    room: str = ""


@dataclass(frozen=True)
class Choice:
    """What the beacons can be set to, and how far they are heard. McCarthy's by default."""

    first_s: float = 0.5
    step_s: float = 0.005
    count: int = 20
    reach_m: float = 10.0

    def __post_init__(self) -> None:
        if (self.count - 1) * self.step_s >= self.first_s - _SAME_S:
            raise InputError(
                "The longest period must be under twice the shortest, or one beacon sounds like "
                "every second chirp of another. Use fewer periods, or a longer first one."
            )

    @property
    def periods_s(self) -> Floats:
        return np.round(self.first_s + self.step_s * np.arange(self.count), 7)


@dataclass(frozen=True)
class Assignment:
    periods_s: list[float | None]  # None where too few exist
    twin_rooms: list[tuple[str, str]]  # which still sound alike

    @property
    def faults(self) -> int:
        return self.periods_s.count(None) + len(self.twin_rooms)


def assign(beacons: Sequence[Chirper], choice: Choice) -> Assignment:
    """Keep the periods that are fine, and colour the rest, the most hemmed in first (DSATUR)."""
    if len(beacons) > MAX_BEACONS:
        raise InputError(f"Periods are assigned for at most {MAX_BEACONS:,} beacons at once.")
    if not beacons:
        return Assignment([], [])
    apart_m, together = _earshot(beacons, choice.reach_m)
    kept_s = _kept(beacons, together, choice)
    palette_s = np.unique(kept_s[np.isfinite(kept_s)])
    fresh_s = [each for each in choice.periods_s if not _clashes(each, palette_s, choice).any()]
    palette_s = np.append(palette_s, fresh_s)
    kept = np.where(np.isfinite(kept_s), np.abs(kept_s[:, None] - palette_s).argmin(axis=1), -1)
    rooms = np.array([each.room for each in beacons])
    tries = []
    for turn in range(_TRIES):
        colours = _colour(kept.copy(), len(palette_s), apart_m, together, turn)
        twins = _tell_rooms_apart(colours, kept, len(palette_s), rooms)
        tries.append(Assignment([float(palette_s[c]) if c >= 0 else None for c in colours], twins))
        if not tries[-1].faults:
            break
    return min(tries, key=lambda each: each.faults)


def enough(beacons: Sequence[Chirper], reach_m: float) -> int:
    """A number of periods that suffices from scratch. Fewer may."""
    apart_m, together = _earshot(beacons, reach_m)
    return int(_colour(np.full(len(beacons), -1), len(beacons), apart_m, together, 1).max()) + 1


def clashing(beacons: Sequence[Chirper], reach_m: float) -> list[tuple[str, str]]:
    """The pairs that share a period, and that one tag could hear together."""
    if not beacons:
        return []
    periods_s = np.array([each.period_s for each in beacons], float)
    same = np.abs(periods_s[:, None] - periods_s) < _SAME_S
    pairs = np.argwhere(np.triu(same & _earshot(beacons, reach_m)[1]))
    return [(beacons[first].name, beacons[second].name) for first, second in pairs]


def _earshot(beacons: Sequence[Chirper], reach_m: float) -> tuple[Floats, NDArray[np.bool_]]:
    places_m = np.array([(each.x_m, each.y_m) for each in beacons])
    rooms = np.array([each.room for each in beacons])
    apart_m = cdist(places_m, places_m)
    together = (apart_m <= 2 * reach_m) & (rooms[:, None] == rooms)
    np.fill_diagonal(together, False)
    return apart_m, together


def _clashes(period_s: float, others_s: Floats, choice: Choice) -> NDArray[np.bool_]:
    """Within a step of another, or of its double or its half."""
    longer_s, shorter_s = np.maximum(period_s, others_s), np.minimum(period_s, others_s)
    gaps_s = np.minimum(longer_s - shorter_s, np.abs(longer_s - 2 * shorter_s))
    return gaps_s < choice.step_s - _SAME_S


def _kept(beacons: Sequence[Chirper], together: NDArray[np.bool_], choice: Choice) -> Floats:
    """The filter searches for all of a site's periods at once, so near ones clash anywhere."""
    set_s = np.array([each.period_s for each in beacons], float)
    same = np.abs(set_s[:, None] - set_s) < _SAME_S
    clash = np.array([_clashes(each, set_s, choice) for each in set_s]) & (together | ~same)
    while (counts := clash.sum(axis=1)).any():
        worst = len(counts) - 1 - int(counts[::-1].argmax())
        set_s[worst], clash[worst], clash[:, worst] = np.nan, False, False
    return set_s


def _colour(
    colours: NDArray[np.int64], count: int, apart_m: Floats, together: NDArray[np.bool_], turn: int
) -> NDArray[np.int64]:
    """The first turn repeats each period as far away as it can. Later ones pack them tightly."""
    barred = np.zeros((len(colours), count), bool)
    nearest_m = np.full(barred.shape, np.inf)

    def give(beacon: int, colour: int) -> None:
        colours[beacon] = colour
        barred[together[beacon], colour] = True
        nearest_m[:, colour] = np.minimum(nearest_m[:, colour], apart_m[beacon])

    for beacon in np.flatnonzero(colours >= 0).tolist():
        give(beacon, colours[beacon])
    waiting = colours < 0
    ties = together.mean(axis=1)
    if turn > 1:
        ties = np.random.default_rng(turn).random(len(colours))
    while waiting.any():
        beacon = int(np.where(waiting, barred.sum(axis=1) + ties, -1).argmax())
        waiting[beacon] = False
        if len(allowed := np.flatnonzero(~barred[beacon])):
            give(beacon, allowed[nearest_m[beacon, allowed].argmax() if turn == 0 else 0])
    return colours


def _tell_rooms_apart(
    colours: NDArray[np.int64], kept: NDArray[np.int64], count: int, rooms: NDArray[np.str_]
) -> list[tuple[str, str]]:
    """A room is recognised by its set of periods. Gives the rooms for which no change helps."""
    owners: dict[frozenset[int], str] = {}
    twins = []
    by_settled = sorted(set(rooms.tolist()), key=lambda r: ((kept[rooms == r] < 0).any(), r))
    for room in by_settled:
        own = np.flatnonzero(rooms == room)
        if (heard := frozenset(colours[own].tolist())) in owners and -1 not in heard:
            changes = (
                (beacon, colour)
                for beacon in own[np.argsort(kept[own] >= 0, kind="stable")]
                for colour in range(count)
                if colour not in heard
                and frozenset([*colours[own[own != beacon]].tolist(), colour]) not in owners
            )
            if change := next(changes, None):
                colours[change[0]] = change[1]
            else:
                twins.append((owners[heard], room))
        owners.setdefault(frozenset(colours[own].tolist()), room)
    return twins
