"""What the contract asks of any filter, held against each that is installed."""

from dataclasses import replace
from functools import cache

import numpy as np
import pytest

from tests.tracking.filters.scenes import NOW, errors_m, levels, positions, ranges
from tracking.contract import AIDS, FIX, Kind, Site, filters
from tracking.simulator.chirps import ChirpSensor

pytestmark = pytest.mark.parametrize("name", filters.loaded)

SITE = Site(
    beacons_m=np.array(
        [[x, y, 3 + x * y % 5 / 10] for x in (0.0, 3, 6) for y in (0, 3, 6) if (x, y) != (3, 3)]
    ),
    periods_s=tuple(0.5 + 0.005 * n for n in range(8)),
    tag_height_m=1.0,
    start_m=(4.2, 3.3, 1.0),
)
IN_A_ROW = Site(beacons_m=np.array([[x, 0.0, 3] for x in (0, 2, 4, 6)]), tag_height_m=1.0)


def kind_of(name):
    return min(filters.get(name).kinds - AIDS)


def new(name, site=SITE):
    plugin = filters.get(name)
    return plugin(site, plugin.parse_settings({}))


def walk(standing_s, walking_s, step_s):
    """Stands at (4.5, 3), then circles the room's middle at 0.5 m/s."""
    time_s = np.arange(0, standing_s + walking_s, step_s)
    walked_s = np.maximum(time_s - standing_s, 0)
    angle = (walked_s - np.tanh(walked_s)) / 3
    return np.column_stack(
        [time_s, 3 + 1.5 * np.cos(angle), 3 + 1.5 * np.sin(angle), np.ones(len(time_s))]
    )


@cache
def scene(kind, tag=1):
    """The path, and readings that come one at a time at uneven intervals."""
    random = np.random.default_rng(tag)
    if kind == Kind.CHIRP:
        path = walk(40, 40, 0.05)
        sensor = ChirpSensor(SITE.beacons_m, SITE.periods_s, seed=1)
        return path, np.hstack([sensor.measure(NOW + t, [tag], [at]) for t, *at in path])
    path = walk(3, 12, 0.04)
    chosen = path[random.random(len(path)) < 0.7]
    if kind == Kind.POSITION:
        return path, positions(chosen, tag=tag)
    if kind == Kind.RSSI:
        readings = levels(SITE, chosen, tag=tag)
        readings["value"] += random.normal(0, 3, len(readings))
    else:
        readings = ranges(SITE, chosen, tag=tag, noise_m=0.02, nearest=8, seed=tag)
    turns = np.arange(len(chosen))
    return path, readings[8 * turns + turns * 3 % 8]


def test_it_follows_a_walk_within_its_radius(name):
    path, readings = scene(kind_of(name))
    fixes = new(name).update(readings)
    wrong_m = errors_m(fixes, path)
    assert len(fixes) > 0.95 * len(readings)
    assert np.mean(wrong_m <= fixes["radius95_m"]) >= 0.88
    assert np.median(wrong_m[-50:]) < (1.5 if kind_of(name) == Kind.RSSI else 0.2)


def test_batches_restarts_and_other_tags_change_nothing(name):
    (_, own), (_, other) = scene(kind_of(name)), scene(kind_of(name), 2)
    both = np.hstack([own, other])
    both = both[np.argsort(both["time_s"], kind="stable")]
    plugin, parts = new(name), []
    for batch in np.array_split(both, 9):
        parts.append(plugin.update(batch))
        shared, states = plugin.save_shared(), {tag: plugin.save_tag(tag) for tag in (1, 2)}
        plugin = new(name)
        plugin.restore_shared(shared)
        for tag, state in states.items():
            plugin.restore_tag(tag, state)
    fixes = np.hstack(parts)
    assert np.array_equal(fixes[fixes["tag"] == 1], new(name).update(own))


def test_impossible_readings_harm_no_other(name):
    _, readings = scene(kind_of(name))
    bad = readings[50:56].copy()
    bad["time_s"][:2] = np.nan, np.inf
    bad["value"][2:] = np.inf, -np.inf, 1e300, -1e300
    bad["x_m"] = np.nan
    mixed = np.hstack([readings[:56], bad, readings[56:]])
    assert np.array_equal(new(name).update(mixed), new(name).update(readings))


def test_nothing_to_go_by_gives_no_fix(name):
    _, readings = scene(kind_of(name))
    assert np.array_equal(new(name).update(readings[:0]), np.empty(0, FIX))
    if kind_of(name) != Kind.POSITION:
        assert len(new(name, Site(beacons_m=np.empty((0, 3)))).update(readings)) == 0


def test_a_damaged_state_is_refused_and_an_empty_one_forgets(name):
    _, readings = scene(kind_of(name))
    plugin = new(name)
    plugin.update(readings)
    with pytest.raises(Exception):  # noqa: B017, PT011 (the contract names no type)
        new(name).restore_tag(1, plugin.save_tag(1)[:-9])
    plugin.restore_tag(1, b"")
    assert np.array_equal(plugin.update(readings), new(name).update(readings))


@pytest.mark.parametrize("beacons", [1, 2, 4])
def test_few_or_collinear_beacons_never_give_a_confident_wrong_fix(name, beacons):
    site, kind = replace(IN_A_ROW, beacons_m=IN_A_ROW.beacons_m[:beacons]), kind_of(name)
    inside = []
    for side in (1, -1):
        path = walk(10, 20, 0.25) * (1, 1, side, 1)
        if kind == Kind.CHIRP:
            site = replace(site, periods_s=SITE.periods_s[:beacons])
            sensor = ChirpSensor(site.beacons_m, site.periods_s, seed=1)
            readings = np.hstack([sensor.measure(NOW + t, [1], [at]) for t, *at in path])
        elif kind == Kind.POSITION:
            readings = positions(path)
        else:
            readings = levels(site, path) if kind == Kind.RSSI else ranges(site, path, noise_m=0.02)
        fixes = new(name, site).update(readings)
        inside += (errors_m(fixes, path) <= fixes["radius95_m"]).tolist()
    assert sum(inside) >= 0.88 * len(inside)
