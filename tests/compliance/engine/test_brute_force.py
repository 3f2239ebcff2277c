"""The incremental engine against the baseline and site rules written out again, naively."""

import itertools
import math
import random
from dataclasses import replace
from fractions import Fraction

import numpy as np
import pytest
import shapely
from shapely import affinity

from compliance.contract import Layout, RuleSpec
from compliance.packs import load_pack
from tests.compliance.engine.loads import area, judged, line, load, statuses

PAIRS = {
    "acid-base": [("acid", "base", 6.096)],
    "flammable-oxidizer": [("flammable", "oxidizer", 6.096)],
    "matrix": [("acid", "toxic", 9), ("oxidizer", "toxic", 2), ("base", "acid", 4)],
}
ZONES = {"West": (-12, -12, 0, 4), "East": (0, -12, 12, 4), "Dock": (-6, 0, 6, 14)}
BOTH = (-12, -12, 12, 4)  # West and East
LAYOUT = Layout(areas=tuple(area(name, *box) for name, box in ZONES.items()))
ROWS = [dict(zip(("first", "second", "distance"), row, strict=True)) for row in PAIRS["matrix"]]
SITE_RULES = {
    "matrix": ("matrix", {"pairs": ROWS, "unit": "m"}),
    "dock-acid": ("quantity", {"hazard": "acid", "state": "liquid", "limit": 300, "zone": "Dock"}),
    "allowed": ("zoning", {"mode": "allowed", "zones": ["West"], "hazards": ["acid", "oxidizer"]}),
    "banned": ("zoning", {"mode": "banned", "zones": ["Dock"], "hazards": ["base"]}),
    "confined": ("zoning", {"mode": "confined", "zones": ["West", "East"], "hazards": ["acid"]}),
    "stay": ("stay", {"zone": "Dock", "longest": 4, "hazards": ["acid"]}),
}
SPECS = [*load_pack("baseline"), *(RuleSpec(k, k, *rule, "") for k, rule in SITE_RULES.items())]
GRAVITY = ["near", "possible", "violation"]
CLASSES = [
    *("acid", "base", "flammable ib", "oxidizer 2") * 3,
    *("acid;oxidizer", "flammable;oxidizer", "corrosive", "toxic", "", None),
]


def certainty(item, code):
    """2 if the line is of the class, 1 if it might be, 0 if not."""
    if code in (item.hazards or ()):
        return 2
    return int(code in ("acid", "base") and item.hazards == {"corrosive"})


def conflict(one, other, codes):
    return max(
        (
            min(certainty(a, first), certainty(b, second))
            for a in one.lines
            for b in other.lines
            for first, second in (codes, codes[::-1])
            if a.material != b.material
        ),
        default=0,
    )


def shape(item):
    """A geometry, and how far around it the load may extend."""
    x, y, length, width = item.place.x_m, item.place.y_m, item.length_m, item.width_m
    if item.place.heading_deg is None:
        return shapely.Point(x, y), math.hypot(length, width) / 2
    box = shapely.box(x - length / 2, y - width / 2, x + length / 2, y + width / 2)
    return affinity.rotate(box, item.place.heading_deg), 0


def velocity(item):
    place = item.place
    own = np.array([place.vx_mps, place.vy_mps])
    moving = math.hypot(*own) >= 0.5 + 1.25 * place.radius95_m**0.5
    return own * (place.measured and not place.stale and moving)


def least_gap_ahead(a, b, shapes):
    """From all the floor that one sweeps in 3 s, as seen from the other."""
    (one, sweep), (other, other_sweep) = shapes[a.id], shapes[b.id]
    later = affinity.translate(one, *(3 * (velocity(a) - velocity(b))))
    swept = shapely.GeometryCollection([one, later]).convex_hull
    return max(0, swept.distance(other) - sweep - other_sweep)


def pair_verdicts(a, b, shapes, rows):
    for *codes, limit in rows:
        if not (sure := conflict(a, b, codes)):
            continue
        (one, sweep), (other, other_sweep) = shapes[a.id], shapes[b.id]
        gap = max(0, one.distance(other) - sweep - other_sweep)
        error = a.place.radius95_m + b.place.radius95_m
        if gap - error < limit:
            yield "violation" if gap + error < limit and sure == 2 else "possible", gap / 0.3048
            continue
        if gap - error < limit + 0.5 and (a.place.measured or b.place.measured):
            yield "near", gap / 0.3048
        if least_gap_ahead(a, b, shapes) + error < limit:
            yield "warning", gap / 0.3048


def separations(loads, shapes):
    for rule, rows in PAIRS.items():
        for item in loads:
            if sure := max(conflict(item, item, row[:2]) for row in rows):
                yield (rule, item.id), (GRAVITY[sure], 0)
        for a, b in itertools.combinations([item for item in loads if item.place], 2):
            found = dict(pair_verdicts(a, b, shapes, rows))
            worst = next((status for status in GRAVITY[::-1] if status in found), None)
            if worst:
                yield (rule, a.id, b.id), (worst, found[worst])
            if "warning" in found and worst in (None, "near"):
                yield (rule, a.id, b.id, "ahead"), ("warning", found["warning"])


def presence(item, box):
    """2 if it is in the box, 1 if it may be, 0 if it is a tag close by; otherwise -1."""
    if item.place is None:
        return 1
    west, south, east, north = box
    x, y, radius = item.place.x_m, item.place.y_m, item.place.radius95_m
    beyond = max(west - x, x - east), max(south - y, y - north)
    if max(beyond) < -radius:
        return 2
    distance = math.hypot(*(max(0, each) for each in beyond))
    if distance <= radius:
        return 1
    return 0 if item.place.measured and distance <= 2 * radius + 0.5 else -1


def zonings(loads):
    for item in (item for item in loads if item.place):
        acid, base = (
            max((certainty(each, code) for each in item.lines), default=0)
            for code in ("acid", "base")
        )
        classes = [each.hazards or set() for each in item.lines]
        barred = 2 if any(each & {"base", "flammable", "toxic"} for each in classes) else base
        levels = {
            "allowed": (barred, presence(item, ZONES["West"])),
            "banned": (base, presence(item, ZONES["Dock"])),
            "confined": (acid, {2: -1, 1: 1}.get(presence(item, BOTH), 2)),
        }
        for rule, (sure, placed) in levels.items():
            if sure and placed >= 0:
                yield (rule, item.id), (GRAVITY[min(sure, placed)], None)


def stays(loads):
    for item in loads:
        levels = (1 if each.hazards is None else certainty(each, "acid") for each in item.lines)
        sure, placed = max(levels, default=1), presence(item, ZONES["Dock"]) if item.place else 0
        if sure and placed >= 0:
            yield ("stay", item.id, "Dock"), (GRAVITY[min(sure, placed)], None)


def acid(loads, rule, limit, box=None):
    sure = most = 0
    for item in loads:
        placed = presence(item, box) if box else 2
        for each in item.lines:
            level = min(placed, 1 if each.hazards is None else certainty(each, "acid"))
            if level < 1 or each.state == "solid":
                continue
            if each.volume_l is None:
                most = math.inf
                if each.hazards and each.mass_kg is not None:
                    yield (rule, item.id, "density"), ("possible", None)
                continue
            gallons = Fraction(each.volume_l) / Fraction("3.785411784")
            most += gallons
            sure += gallons if level == 2 and each.state == "liquid" else 0
    if most > limit:
        yield (rule, "total"), ("violation" if sure > limit else "possible", sure)
    elif 5 * sure >= 4 * limit:
        yield (rule, "total", "nearly"), ("warning", sure)


def brute_force(loads):
    shapes = {item.id: shape(item) for item in loads if item.place}
    yield from separations(loads, shapes)
    yield from acid(loads, "liquid-acid-limit", 1000)
    yield from acid(loads, "dock-acid", 300, ZONES["Dock"])
    yield from zonings(loads)
    yield from stays(loads)
    yield from unknowns(loads)


def unknowns(loads):
    for item in loads:
        risky = [each for each in item.lines if each.hazards != frozenset()]
        gaps = {
            "contents": not item.lines,
            "place": (risky or not item.lines) and (not item.place or item.place.stale),
            "class": any(each.hazards is None for each in risky),
            "quantity": any(each.volume_l is None and each.mass_kg is None for each in risky),
        }
        yield from ((("unknown", item.id, gap), ("possible", None)) for gap in gaps if gaps[gap])


def random_load(rng, name):
    lines = [
        line(
            rng.choice(CLASSES),
            rng.choice([55, 250, 250, 500, 500] * 3 + [None]),
            rng.choice(["gal"] * 8 + ["L", "kg"]),
            state=rng.choice(["liquid"] * 6 + ["solid", None]),
        )
        for _ in range(rng.choice([1] * 8 + [0, 2, 3]))
    ]
    return load(
        name,
        *lines,
        x=None if rng.random() < 0.05 else rng.uniform(-15, 15),
        y=rng.uniform(-15, 15),
        size=(rng.choice([1.2] * 8 + [14, 300]), rng.uniform(0.2, 2)),
        heading=rng.choice([None, 0, 90, rng.uniform(-360, 360)]),
        radius95_m=rng.choice([0, 0, 0, 0.1, 0.3, 0.3, 2, 2, 1e6]),
        measured=rng.random() < 0.5,
        stale=rng.random() < 0.1,
        vx_mps=rng.choice([0, 0.3, rng.uniform(-6, 6), rng.uniform(-6, 6)]),
        vy_mps=rng.choice([0, 0.3, rng.uniform(-6, 6), rng.uniform(-60, 60)]),
    )


def change(rng, engine, loads):
    name = f"P{rng.randrange(14):02}"
    old, new, dice = loads.get(name), random_load(rng, name), rng.random()
    if dice < 0.15:
        loads.pop(name, None)
        engine.remove(name)
        return
    if old and old.place and dice < 0.5:
        new = replace(old, place=replace(old.place, x_m=old.place.x_m + rng.uniform(-2, 2)))
    elif old and dice < 0.7:
        new = replace(old, lines=new.lines)
    loads[name] = new
    engine.put(new)


@pytest.mark.parametrize("seed", range(20))
def test_any_sequence_of_changes_gives_what_brute_force_gives(seed):
    rng, engine, loads = random.Random(seed), judged(specs=SPECS, layout=LAYOUT), {}
    for _ in range(50):
        before = dict(engine.findings)
        for _ in range(rng.randint(1, 5)):
            change(rng, engine, loads)
        changed = engine.settle()

        expected = dict(brute_force([loads[name] for name in sorted(loads)]))
        assert statuses(engine) == {key: status for key, (status, _) in expected.items()}
        for key, (_, measured) in expected.items():
            if measured is not None:
                assert float(engine.findings[key].measured) == pytest.approx(measured, abs=1e-3)
        after = engine.findings
        assert changed == {key for key in {*before, *after} if before.get(key) != after.get(key)}
    fresh = judged(*loads.values(), specs=SPECS, layout=LAYOUT)
    assert (engine.findings, engine.gauges()) == (fresh.findings, fresh.gauges())
