import math

import numpy as np
import pytest
import shapely
from scipy.optimize import least_squares

from tracking.contract import Kind, Sensor
from tracking.planning.accuracy import error_map
from tracking.planning.hall import Hall, rectangle_m

SENSOR = Sensor(kind=Kind.RANGE, sigma=0.1, reach_m=20)
HALL = Hall(outline_m=rectangle_m(21, 21))
SQUARE = [(x, y, 6) for x in (2.5, 18.5) for y in (2.5, 18.5)]


def test_the_middle_of_a_square_matches_the_worked_example():
    errors = error_map(HALL, SENSOR, SQUARE, 1)
    assert errors.errors_m[10, 10] == pytest.approx(0.1 * math.sqrt((128 + 36) / 128))


@pytest.mark.parametrize("cell", [(10, 10), (2, 3), (0, 20), (17, 9)])
def test_least_squares_on_noisy_ranges_agrees_with_the_map(cell):
    random = np.random.default_rng(1)
    beacons = np.array([(3, 2, 6), (17, 4, 5), (11, 12, 6), (4, 18, 7), (19, 17, 6)])
    tag = np.array([cell[1] + 0.5, cell[0] + 0.5])

    def distances(xy):
        return np.linalg.norm(beacons - [*xy, 0], axis=1)

    heard, misses = distances(tag) <= 20, []
    for _ in range(150):
        ranges = distances(tag) + random.normal(0, 0.1, len(beacons))
        fit = least_squares(lambda xy, r=ranges: (distances(xy) - r)[heard], tag + 1, method="lm")
        misses.append(np.sum((fit.x - tag) ** 2))
    expected = error_map(HALL, SENSOR, beacons, 1).errors_m[cell]
    assert np.sqrt(np.mean(misses)) == pytest.approx(expected, rel=0.15)


def test_nearly_collinear_beacons_carry_the_risk_of_the_mirror_image():
    beacons = np.array([(2, 10, 6), (10, 10.7, 6), (19, 10, 6)])
    sensor = Sensor(kind=Kind.RANGE, sigma=0.3, reach_m=30)
    x, y = np.meshgrid(np.arange(5, 16, 0.1), np.arange(-3, 24, 0.1))
    points = np.column_stack([x.ravel(), y.ravel(), np.zeros(x.size)])
    table, tag = np.linalg.norm(points[:, None] - beacons, axis=2), np.array([10.5, 2.5, 0])
    ranges = np.linalg.norm(tag - beacons, axis=1) + np.random.default_rng(1).normal(
        0, 0.3, (600, 3)
    )
    fits = points[[np.argmin((table**2).sum(axis=1) - 2 * table @ each) for each in ranges]]
    simulated = np.sqrt(np.mean(np.sum((fits - tag) ** 2, axis=1)))
    assert simulated > 3
    assert error_map(HALL, sensor, beacons, 1).errors_m[2, 10] == pytest.approx(simulated, rel=0.25)


@pytest.mark.parametrize("beacons", [[], SQUARE[:2], [(k, k, 6) for k in (2, 8, 13, 19)]])
def test_too_few_or_collinear_beacons_are_blind(beacons):
    errors = error_map(HALL, SENSOR, beacons)
    assert (errors.blind_share, errors.share_within(100)) == (1, 0)
    assert [spot.area_m2 for spot in errors.blind_spots()] == [21 * 21]


@pytest.mark.parametrize("seed", range(12))
def test_sight_lines_agree_with_shapely(seed):
    random = np.random.default_rng(seed)
    walls = np.column_stack([random.uniform(0, 20, (4, 4)), [1, 3, 5, np.inf]])
    outline = np.array([(0, 0), (20, 0), (20, 11), (12, 11), (12, 20), (0, 20)], float)
    hall = Hall(outline_m=outline, obstacles_m=walls, tag_height_m=1.5)
    beacon = np.array([*random.uniform(1, 11, 2), [6, 4, 0.5][seed % 3]])
    opening = [360, 220, 130, 360][seed % 4]
    sensor = Sensor(kind=Kind.RANGE, sigma=0.1, reach_m=14, opening_deg=opening)
    heard = error_map(hall, sensor, [beacon], 1).heard
    for row, column in np.ndindex(20, 20):
        tag = np.array([column + 0.5, row + 0.5, 1.5])
        line, slant = shapely.LineString([beacon[:2], tag[:2]]), np.linalg.norm(tag - beacon)
        angle = math.degrees(math.acos((beacon[2] - 1.5) / slant))
        clear = hall.outline.covers(line) and slant <= 14 and angle <= opening / 2
        for *ends, height in walls:
            if crossing := line.intersection(shapely.LineString([ends[:2], ends[2:]])):
                along = line.project(crossing, normalized=True)
                clear &= beacon[2] + along * (1.5 - beacon[2]) > height
        assert heard[row, column] == clear


def test_a_rack_is_not_floor_and_casts_a_shadow():
    hall = Hall(outline_m=rectangle_m(21, 21), racks_m=np.array([(5, 0, 6, 21, 3)]))
    errors = error_map(hall, SENSOR, [(1, 10.5, 6)], 1)
    assert np.isnan(errors.errors_m[:, 5]).all()
    assert errors.heard[10, :13].tolist() == [1] * 5 + [0] * 6 + [1] * 2


def test_a_loss_costs_what_the_map_without_that_beacon_shows():
    beacons = np.array([*SQUARE, (9, 12, 5)])
    errors = error_map(HALL, SENSOR, beacons)
    without = [error_map(HALL, SENSOR, np.delete(beacons, b, 0)) for b in range(5)]
    expected = [errors.share_within(0.15) - each.share_within(0.15) for each in without]
    assert min(expected) > 0
    assert errors.losses(0.15) == pytest.approx(expected)
