import math
from itertools import combinations, product

import numpy as np
import pytest

from tracking.contract import Site
from tracking.filters.doppler import DopplerFilter
from tracking.planning.periods import Chirper, Choice, assign, clashing, enough
from tracking.simulator.chirp_trials import RING, record, walk
from warehouse.errors import InputError


def scattered(seed, count, side_m):
    places_m = np.random.default_rng(seed).uniform(0, side_m, (count, 2))
    return [Chirper(f"B{i}", *place_m) for i, place_m in enumerate(places_m)]


def neighbours(beacons, reach_m=10):
    """The pairs that a tag halfway between them hears together."""
    return [
        (i, k)
        for (i, a), (k, b) in combinations(enumerate(beacons), 2)
        if a.room == b.room and math.dist(a[1:3], b[1:3]) / 2 <= reach_m
    ]


def test_periods_are_found_whenever_brute_force_finds_some():
    answers = set()
    for seed, count in product(range(25), (2, 3, 4)):
        beacons = scattered(seed, 7, 45)
        pairs = neighbours(beacons)
        every = product(range(count), repeat=7)
        is_possible = any(all(each[i] != each[k] for i, k in pairs) for each in every)
        found = assign(beacons, Choice(count=count))
        assert (found.faults == 0) == is_possible, (seed, count)
        assert all(found.periods_s[i] != found.periods_s[k] for i, k in pairs if found.periods_s[i])
        answers.add(is_possible)
    assert answers == {True, False}


def test_the_number_that_is_advised_is_enough_for_a_large_hall():
    beacons = scattered(0, 200, 100)
    found = assign(beacons, Choice(count=enough(beacons, 10))).periods_s
    assert None not in found
    assert min(abs(found[i] - found[k]) for i, k in neighbours(beacons)) > 0.00499


def test_set_periods_stay_unless_they_clash():
    set_s = [0.5, 0.5, 0.522, 0.523, 1.0, None]
    beacons = [Chirper(f"B{i}", i, 0, period_s) for i, period_s in enumerate(set_s)]
    assert clashing(beacons, 10) == [("B0", "B1")]
    found = assign(beacons, Choice()).periods_s
    assert (found[0], found[2]) == (0.5, 0.522)
    assert all(
        abs(a - b) > 0.00499 and max(a, b) < 1.9 * min(a, b) for a, b in combinations(found, 2)
    )
    again = [each._replace(period_s=new_s) for each, new_s in zip(beacons, found, strict=True)]
    assert assign(again, Choice()).periods_s == found


def test_rooms_get_different_sets_or_are_named():
    beacons = [Chirper(f"{room}{i}", i, 0, None, room) for room in "AB" for i in range(5)]
    assert assign(beacons, Choice(count=5)).twin_rooms == [("A", "B")]
    found = assign(beacons, Choice(count=6))
    assert not found.faults
    assert set(found.periods_s[:5]) != set(found.periods_s[5:])


def test_periods_that_span_an_octave_are_refused():
    with pytest.raises(InputError, match="under twice the shortest"):
        Choice(first_s=0.1, count=21)


def tracked_p95_m(beacons_m, periods_s, rooms, shift_m):
    site = Site(beacons_m=beacons_m, periods_s=tuple(periods_s), rooms=rooms)
    lap_m = np.array([(2, 2, 1), (6, 2, 1.2), (6.5, 5, 1), (3, 4.5, 1.3)] * 9)
    moving_m = walk(lap_m + np.array([shift_m, 0, 0]), "curves", 0.8, 40)
    trial = record(site, np.concatenate([np.tile(moving_m[0], (1200, 1)), moving_m]), 1)
    fixes = DopplerFilter(site, DopplerFilter.parse_settings({})).update(trial.readings)
    errors_m = trial.errors_m(fixes[fixes["time_s"] > 80], 2)
    return np.quantile(errors_m, 0.95) if len(errors_m) > 100 else math.inf


def test_the_doppler_filter_finds_the_room_and_the_tag_by_assigned_periods():
    """24 beacons share 20 periods, and no start is given."""
    ring_m = np.column_stack([RING * (7.6, 6) + (0.2, 0), [2.8, 1.5] * 4])
    beacons_m = np.concatenate([ring_m + np.array([8 * room, 0, 0]) for room in range(3)])
    rooms = tuple(name for name in "ABC" for _ in range(8))
    beacons = [Chirper("", *m[:2], None, room) for m, room in zip(beacons_m, rooms, strict=True)]
    periods_s = assign(beacons, Choice()).periods_s
    for shift_m in (0, 8, 16):
        assert tracked_p95_m(beacons_m, periods_s, rooms, shift_m) < 0.1
    assert tracked_p95_m(beacons_m, periods_s[:8] * 3, rooms, 8) > 1
