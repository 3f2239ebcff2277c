import re
from itertools import product

import numpy as np
import pytest
import shapely
from scipy.spatial.distance import pdist

from benchmarks.planner.proposals import best_grid_m
from tracking.contract import Kind, Sensor
from tracking.planning.accuracy import error_map
from tracking.planning.hall import Hall, rectangle_m
from tracking.planning.proposal import Brief, UnreachableTargetError, propose

SENSOR = Sensor(kind=Kind.RANGE, sigma=0.1, reach_m=20)
HALL = Hall(outline_m=rectangle_m(40, 25))


def share(beacons, step=0.125):
    """By the textbook bound, in plain NumPy."""
    x, y = np.meshgrid(np.arange(step / 2, 40, step), np.arange(step / 2, 25, step))
    offsets = np.column_stack([x.ravel(), y.ravel(), np.zeros(x.size)])[:, None] - beacons
    slants = np.linalg.norm(offsets, axis=2)
    units = offsets[..., :2] * ((slants <= 20) / slants)[..., None]
    information = units.transpose(0, 2, 1) @ units
    good = 0.1**2 * np.einsum("cii->c", information) <= 0.15**2 * np.linalg.det(information)
    return np.mean(good & ((slants <= 20).sum(axis=1) >= 3))


def test_an_open_hall_is_covered_with_no_more_than_any_regular_grid():
    beacons = propose(HALL, SENSOR, Brief(ceiling_m=6, target_m=0.15)).beacons_m
    assert (beacons == beacons.round(2)).all()
    assert share(beacons) >= 0.95
    for columns, rows, inset in product(range(1, 9), range(1, 9), range(0, 13, 2)):
        if columns * rows < len(beacons):
            grid = np.linspace(inset, 40 - inset, columns), np.linspace(inset, 25 - inset, rows)
            assert share(np.array(list(product(*grid, [6]))), 0.5) < 0.95


def test_a_layout_can_survive_the_loss_of_any_beacon():
    brief = Brief(ceiling_m=6, target_m=0.15, survive_failure=True)
    beacons = propose(HALL, SENSOR, brief).beacons_m
    assert min(share(np.delete(beacons, b, 0), 0.25) for b in range(len(beacons))) >= 0.95


def test_fixed_beacons_stay_and_new_ones_hang_where_allowed():
    fixed = np.array([(1.234, 2, 4), (20, 12, 5)])
    beams = np.array([(-5, y, 50, y) for y in (3, 12, 22)], float)
    brief = Brief(ceiling_m=6, target_m=0.15, fixed_m=fixed, mounting_m=beams)
    beacons = propose(HALL, SENSOR, brief).beacons_m
    assert (beacons[:2] == fixed).all()
    assert set(beacons[2:, 1]) <= {3, 12, 22}
    assert ((beacons[:, 0] >= 0) & (beacons[:, 0] <= 40)).all()
    assert pdist(beacons[:, :2]).min() >= 0.5
    assert share(beacons) >= 0.95


def test_nothing_is_added_to_fixed_beacons_that_suffice():
    fixed = np.array(list(product(range(0, 41, 10), (0, 12, 25), [6.0])))
    brief = Brief(ceiling_m=6, target_m=0.15, fixed_m=fixed)
    assert np.array_equal(propose(HALL, SENSOR, brief).beacons_m, fixed)


def test_among_racks_it_beats_grids_along_the_aisles_and_holds_on_finer_cells():
    hall = Hall(
        outline_m=np.array([(0, 0), (30, 0), (30, 12), (18, 12), (18, 20), (0, 20)], float),
        racks_m=np.array([(3, y, 15, y + 1.2, 4.5) for y in (5, 10, 15)]),
    )
    brief = Brief(ceiling_m=6, target_m=0.15)
    beacons = propose(hall, SENSOR, brief).beacons_m
    assert len(beacons) <= 0.85 * len(best_grid_m(hall, SENSOR, brief, most_lines=9))
    assert shapely.intersects_xy(hall.outline, beacons[:, 0], beacons[:, 1]).all()
    assert error_map(hall, SENSOR, beacons, 0.04).share_within(0.15) >= 0.95


def test_a_single_beam_is_explained():
    brief = Brief(ceiling_m=6, target_m=0.15, mounting_m=np.array([(0, 12, 40, 12)], float))
    with pytest.raises(UnreachableTargetError, match=r"off one line.*mounting is restricted"):
        propose(HALL, SENSOR, brief)


def test_a_target_out_of_reach_reports_no_worse_than_a_dense_grid_gives():
    dense = list(product(np.linspace(0, 40, 36), np.linspace(0, 25, 22), [6]))
    with pytest.raises(UnreachableTargetError, match="noise") as refusal:
        propose(HALL, SENSOR, Brief(ceiling_m=6, target_m=0.005))
    best_m = float(re.search(r"gives ([\d.]+) m", str(refusal.value))[1])
    assert 0.005 < best_m <= error_map(HALL, SENSOR, dense).error_on_m(0.95)
