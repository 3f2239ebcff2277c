"""The placings that fit a network's ranges: the best, and its rivals."""

from collections.abc import Callable, Iterator

import numpy as np
from scipy.linalg import orthogonal_procrustes
from scipy.sparse.csgraph import shortest_path
from scipy.spatial.distance import cdist

from tracking.contract import Floats
from tracking.planning.self_survey_fit import Network

AS_GOOD = 16.0  # of chi-squared: the ranges cannot choose between placings this close
_RESTARTS, _MOST_ROUNDS = 12, 6
_LINE_M = 0.25  # known beacons this near one line are not known well enough to choose its side
_MOST_BENT, _SOFT_MODES, _BENDS_M = 6, 3, (-6.0, -2.0, 2.0, 6.0)
_ON_LINE_SIGMAS = (0.0, 8.0, 40.0)


def placings(
    network: Network, start_m: Floats, drawn_m: Floats, on_fit: Callable[[], None]
) -> list[Floats]:
    """All that were found to fit about as well as the best, nearest the drawn places first."""
    found: list[tuple[float, float, Floats]] = []

    def add(places_m: Floats) -> None:
        on_fit()
        off_m = float(np.nansum(np.linalg.norm(places_m - drawn_m, axis=1)))
        found.append((network.cost(places_m), off_m, places_m))

    def good() -> list[Floats]:
        least = min(cost for cost, _, _ in found)
        kept = [each for each in found if each[0] < least + AS_GOOD]
        return [places_m for _, _, places_m in sorted(kept, key=lambda each: each[1])]

    random = np.random.default_rng(0)
    usual_m = float(np.median(network.ranges_m))
    add(network.fit(start_m))
    for places_m in (np.where(np.isnan(drawn_m), start_m, drawn_m), *_unfolded(network, start_m)):
        add(
            network.settle(places_m + network.free[:, None] * random.normal(0, 0.05, start_m.shape))
        )
    for turn in range(_RESTARTS):
        shake_m = random.normal(0, usual_m * (0.3, 0.6, 1.0)[turn % 3], start_m.shape)
        add(network.settle(good()[0] + network.free[:, None] * shake_m))
    for _ in range(_MOST_ROUNDS):
        before_m = good()[0]
        for group, first, second in _folds(network, before_m):
            folded_m = _reflected(good()[0], group, first, second)
            add(network.fit(network.fit(folded_m, 20.0)))
        for places_m in _reseated(network, good()[0]):
            add(network.fit(places_m))
        if np.abs(good()[0] - before_m).max() < 5 * network.sigma_m:
            break
    # Each rival may have rivals that no single step from the best reaches.
    seen: list[Floats] = []
    while len(seen) < _MOST_BENT:
        fresh = (a for a in good() if all(np.abs(a - b).max() > 0.3 for b in seen))
        if (rival_m := next(fresh, None)) is None:
            break
        seen.append(rival_m)
        for places_m in _bent(network, rival_m):
            add(network.fit(places_m))
    return [*good(), *_mirrored(network, good()[0])]


def _mirrored(network: Network, places_m: Floats) -> Iterator[Floats]:
    """The whole network's mirror image, if its known beacons are about in a line."""
    used = np.unique(network.ends)
    known_m = places_m[used[~network.free[used]]]
    middle_m = known_m.mean(axis=0)
    across = np.linalg.svd(known_m - middle_m)[2][-1]
    if np.abs((known_m - middle_m) @ across).max() < _LINE_M:
        yield places_m - 2 * np.outer(network.free * ((places_m - middle_m) @ across), across)


def _bent(network: Network, places_m: Floats) -> Iterator[Floats]:
    """Pushed where it yields most: a nearly straight chain can sag to either side."""
    jacobian = network.jacobian(network.spans(places_m)[1])
    for mode in np.linalg.eigh(jacobian.T @ jacobian)[1].T[:_SOFT_MODES]:
        for bend_m in _BENDS_M:
            bent_m = places_m.copy()
            bent_m[network.free] += bend_m * mode.reshape(-1, 2) / np.abs(mode).max()
            yield network.fit(bent_m, 100.0)


def _unfolded(network: Network, start_m: Floats) -> Iterator[Floats]:
    """Classical scaling of the shortest paths, laid on the known beacons from either side."""
    used = np.unique(network.ends)
    first, second = np.searchsorted(used, network.ends).T
    known = ~network.free[used]
    known_m = start_m[used[known]]
    rises_m = np.diff(network.heights_m[network.ends]).ravel()
    graph = np.zeros((len(used), len(used)))
    graph[first, second] = np.sqrt(np.maximum(network.ranges_m**2 - rises_m**2, 1e-4))
    graph[np.ix_(known, known)] = cdist(known_m, known_m) + 1e-3
    squares = shortest_path(graph, directed=False) ** 2
    squares -= squares.mean(axis=0)
    values, vectors = np.linalg.eigh((squares.mean(axis=1, keepdims=True) - squares) / 2)
    shape_m = vectors[:, -2:] * np.sqrt(np.abs(values[-2:]))
    shape_m -= shape_m[known].mean(axis=0)
    middle_m = known_m.mean(axis=0)
    turn, _ = orthogonal_procrustes(shape_m[known], known_m - middle_m)
    across = np.linalg.svd(known_m - middle_m)[2][-1]
    for side in (np.eye(2), np.eye(2) - 2 * np.outer(across, across)):
        places_m = start_m.copy()
        places_m[used[~known]] = shape_m[~known] @ turn @ side + middle_m
        yield places_m


def _folds(network: Network, places_m: Floats) -> Iterator[tuple[list[int], int, int]]:
    """Groups that hang only on beacons near one line, with two beacons of that line.

    Sets of beacons are the bits of integers here, since every pair is tried.
    """
    used = np.unique(network.ends).tolist()
    neighbours = [0] * len(places_m)
    for first, second in network.ends.tolist():
        neighbours[first] |= 1 << second
        neighbours[second] |= 1 << first
    everyone = sum(1 << each for each in used)
    known = sum(1 << each for each in used if not network.free[each])
    cuts: set[int] = set()
    groups: set[int] = set()
    for done, first in enumerate(used, 1):
        apart_m = places_m - places_m[first]
        along = apart_m[used[done:]]
        along = along / np.maximum(np.linalg.norm(along, axis=1, keepdims=True), 1e-9)
        off_m = np.abs(along[:, :1] * apart_m[:, 1] - along[:, 1:] * apart_m[:, 0])
        for sigmas in _ON_LINE_SIGMAS:
            near = np.packbits(off_m < sigmas * network.sigma_m, axis=1, bitorder="little")
            for second, bits in zip(used[done:], near, strict=True):
                cut = int.from_bytes(bits.tobytes(), "little") | 1 << first | 1 << second
                if cut in cuts:
                    continue
                cuts.add(cut)
                rest = everyone & ~cut
                rest &= ~_reached(known & rest, rest, neighbours)
                while rest:
                    group = _reached(rest & -rest, rest, neighbours)
                    rest &= ~group
                    if group not in groups:
                        groups.add(group)
                        members = [each for each in used if group >> each & 1]
                        hinges = [k for k in used if cut >> k & 1 and neighbours[k] & group]
                        gaps_m = cdist(places_m[hinges], places_m[hinges])
                        one, other = divmod(int(gaps_m.argmax()), len(hinges))
                        yield members, hinges[one], hinges[other]


def _reached(seeds: int, within: int, neighbours: list[int]) -> int:
    unseen = within & ~seeds
    while seeds and unseen:
        last = seeds.bit_length() - 1
        fresh = neighbours[last] & unseen
        unseen ^= fresh
        seeds ^= fresh | 1 << last
    return within & ~unseen


def _reflected(places_m: Floats, group: list[int], first: int, second: int) -> Floats:
    along = places_m[second] - places_m[first]
    across = np.array([-along[1], along[0]]) / max(float(np.hypot(*along)), 1e-9)
    result_m = places_m.copy()
    result_m[group] -= 2 * np.outer((places_m[group] - places_m[first]) @ across, across)
    return result_m


def _reseated(network: Network, places_m: Floats) -> Iterator[Floats]:
    """Each beacon that misses a range, mirrored across the two neighbours that suit it best."""
    missed = network.ends[np.abs(network.misses(places_m)) > 3]
    for beacon in np.unique(missed[network.free[missed]]).tolist()[:40]:
        own = network.only((network.ends == beacon).any(axis=1), network.free)
        others = np.setdiff1d(own.ends, beacon).tolist()[:8]
        tries = [_reflected(places_m, [beacon], a, b) for a in others for b in others if a < b]
        best_m = min(tries, key=own.cost)
        if own.cost(best_m) < own.cost(places_m) + 3 * AS_GOOD:
            yield best_m
