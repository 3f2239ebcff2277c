from decimal import Decimal
from functools import cache
from itertools import combinations
from typing import NamedTuple

import numpy as np
import pytest
import shapely

from hardware.contract import drivers
from palletwatch.demo import floor
from palletwatch.demo.devices import Devices
from palletwatch.demo.forklift import TICK_S
from palletwatch.demo.rigs import RIGS
from palletwatch.demo.scenario import Scenario
from palletwatch.demo.stock import Fleet, opening_stock
from warehouse.hazards import with_parents
from warehouse.identifiers import normal_pallet_code

# Between centres: 20 ft and two loads' half diagonals; then with room for error and hysteresis.
BREACH_M = 6.096 + 1.6
CLEAR_M = BREACH_M + 1.5
OPPOSED = [("acid", "base"), ("flammable", "oxidizer")]


class Run(NamedTuple):
    scenario: Scenario
    forklifts_m: np.ndarray  # (ticks, forklifts, 2)
    docked: np.ndarray  # (ticks, forklifts)
    loads_m: np.ndarray  # (ticks, loads, 2)
    mistaken: np.ndarray  # (ticks,): some load is on a wrong spot, or on its way to or from one


def run(scenario, duration_s):
    wrong = [section.wrong_spot for section in floor.SECTIONS]
    forklifts_m, docked, loads_m, mistaken = [], [], [], []
    for _ in range(round(duration_s / TICK_S)):
        forklifts_m.append([forklift.place_m[:2].copy() for forklift in scenario.forklifts])
        docked.append([forklift.is_docked for forklift in scenario.forklifts])
        loads_m.append(np.array([scenario.tag_place_m(load) for load in scenario.loads])[:, :2])
        mistaken.append(any(load.spot in wrong for load in scenario.loads))
        scenario.tick()
    approach = round(10 / TICK_S)
    mistaken = [any(mistaken[tick : tick + approach]) for tick in range(len(mistaken) - approach)]
    return Run(scenario, *map(np.array, (forklifts_m, docked, loads_m, mistaken)))


@cache
def long_run():
    return run(Scenario(1, {}, Fleet()), 900)


def lanes():
    """Each forklift's track, but for driving its forks into a slot and back."""
    tracks = zip(long_run().forklifts_m.swapaxes(0, 1), long_run().docked.T, strict=True)
    return [shapely.LineString(track_m[~docked]) for track_m, docked in tracks]


def least_distances_m(run, first, second):
    hazards = [with_parents(load.product.hazards) for load in run.scenario.loads]
    ones, others = (run.loads_m[:, [code in h for h in hazards]] for code in (first, second))
    return np.linalg.norm(ones[:, :, None] - others[:, None], axis=3).min(axis=(1, 2))


def test_there_are_150_pallets_with_ssccs_of_their_own():
    codes = {normal_pallet_code(f"(00){load.sscc}") for load in opening_stock()}
    assert len(codes) == len(opening_stock()) >= 150
    assert {len(code) for code in codes} == {18}


def test_liquid_acid_is_a_good_share_of_its_limit():
    acids = [load.product for load in opening_stock() if "acid" in load.product.hazards]
    gal = sum(p.packing.containers * p.packing.size for p in acids if p.state == "liquid")
    assert 600 < gal < 800


def test_no_pallet_is_heavier_than_a_forklift_lifts():
    for load in opening_stock():
        count, size, unit, _ = load.product.packing
        lb_each = Decimal("8.345") * Decimal(load.product.density_kg_per_l) if unit == "gal" else 1
        assert count * size * lb_each < 4000


def test_forklifts_keep_clear_of_racks_and_walls():
    length_m = floor.BAYS * floor.BAY_WIDTH_M
    obstacles = shapely.union_all(
        [shapely.LineString([wall[:2], wall[2:]]) for wall in floor.WALLS_M]
        + [shapely.box(0, 0, floor.LENGTH_M, floor.WIDTH_M).exterior]
        + [
            shapely.box(rack.x_m - floor.RACK_DEPTH_M, rack.y_m, rack.x_m, rack.y_m + length_m)
            for area in floor.AREAS
            for rack in area.racks
        ]
    )
    assert shapely.MultiPoint(long_run().forklifts_m.reshape(-1, 2)).distance(obstacles) > 0.4
    for track in lanes():
        assert track.length > 500
        assert track.distance(obstacles) > 1


def test_forklifts_keep_clear_of_floor_spots_and_of_each_other():
    spots = shapely.MultiPoint([(spot.x_m, spot.y_m) for spot in floor.floor_spots()])
    assert all(one.distance(other) > 2 for one, other in combinations([*lanes(), spots], 2))


def test_nothing_jumps():
    for places_m in (long_run().forklifts_m, long_run().loads_m):
        assert np.linalg.norm(np.diff(places_m, axis=0), axis=2).max() / TICK_S < 4.5


def test_no_two_pallets_share_a_spot_and_untagged_ones_move_only_as_reported():
    before, after = Scenario(1, {}, Fleet()).spot_names(), long_run().scenario.spot_names()
    assert len(set(after.values())) == len(after)
    moved = [load for load in opening_stock() if before[load.sscc] != after[load.sscc]]
    scans = [
        [r.label[-18:] for r in truck.reports if r.label] for truck in long_run().scenario.forklifts
    ]
    assert all(scans)
    assert set() < {load.sscc for load in moved if not load.tag} <= set().union(*scans)


@pytest.mark.parametrize("pair", OPPOSED)
def test_ordinary_trips_keep_a_wide_margin(pair):
    ordinary = ~long_run().mistaken
    assert ordinary.mean() > 0.5
    assert least_distances_m(long_run(), *pair)[: len(ordinary)][ordinary].min() > CLEAR_M


@pytest.mark.parametrize("pair", OPPOSED)
def test_each_kind_of_mistake_is_made_and_put_right_again_and_again(pair):
    changes = np.diff((least_distances_m(long_run(), *pair) < BREACH_M).astype(int))
    assert (changes == 1).sum() >= 2
    assert (changes == -1).sum() >= 2


def test_a_new_mistake_comes_early_however_the_last_run_ended():
    earlier = Scenario(2, {}, Fleet())
    for seed in range(12):
        for _ in range(round(50 / TICK_S)):
            earlier.tick()
        again = run(Scenario(seed, earlier.spot_names(), Fleet()), 22)
        distances_m = [least_distances_m(again, *pair) for pair in OPPOSED]
        assert any(d[0] > CLEAR_M and d.min() < BREACH_M for d in distances_m)


def test_pallets_are_where_they_were_left():
    left = long_run().scenario.spot_names()
    assert Scenario(2, left, Fleet()).spot_names() == left


def test_the_real_drivers_read_every_tag_within_one_period():
    scenario = Scenario(1, {}, Fleet())
    rig = RIGS["dwm1001"](1)
    devices = Devices(scenario, rig)
    ticks = [devices.emit(tick * TICK_S) for tick in range(round(rig.resting_period_s / TICK_S))]
    heard = set()
    for link in devices.links:
        plugin = drivers.get(link.driver)
        decoded = plugin(plugin.parse_settings({})).feed(
            b"".join(t.get(link.name, b"") for t in ticks)
        )
        assert not decoded.rejects
        heard |= {reading.tag or link.own_tag for reading in decoded.readings}
    assert heard == {holder.tag for holder in scenario.loads + scenario.forklifts} - {""}
