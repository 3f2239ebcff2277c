"""The incremental engine against the baseline rules written out again, naively."""

import itertools
import math
import random
from dataclasses import replace
from fractions import Fraction

import pytest
import shapely
from shapely import affinity

from tests.compliance.engine.loads import judged, line, load, statuses

PAIRS = {"acid-base": ("acid", "base"), "flammable-oxidizer": ("flammable", "oxidizer")}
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


def separations(loads, shapes):
    for rule, codes in PAIRS.items():
        for item in loads:
            if sure := conflict(item, item, codes):
                yield (rule, item.id), ("violation" if sure == 2 else "possible", 0)
        for a, b in itertools.combinations([item for item in loads if item.place], 2):
            if not (sure := conflict(a, b, codes)):
                continue
            (one, sweep), (other, other_sweep) = shapes[a.id], shapes[b.id]
            gap = max(0, one.distance(other) - sweep - other_sweep)
            error = a.place.radius95_m + b.place.radius95_m
            if gap + error < 6.096 and sure == 2:
                yield (rule, a.id, b.id), ("violation", gap / 0.3048)
            elif gap - error < 6.096:
                yield (rule, a.id, b.id), ("possible", gap / 0.3048)
            elif gap - error < 6.596 and (a.place.measured or b.place.measured):
                yield (rule, a.id, b.id), ("near", gap / 0.3048)


def acid(loads):
    sure = most = 0
    for item in loads:
        for each in item.lines:
            level = 1 if each.hazards is None else certainty(each, "acid")
            if not level or each.state == "solid":
                continue
            if each.volume_l is None:
                most = math.inf
                if each.hazards and each.mass_kg is not None:
                    yield ("liquid-acid-limit", item.id, "density"), ("possible", None)
                continue
            gallons = Fraction(each.volume_l) / Fraction("3.785411784")
            most += gallons
            sure += gallons if level == 2 and each.state == "liquid" else 0
    if most > 1000:
        yield ("liquid-acid-limit", "total"), ("violation" if sure > 1000 else "possible", sure)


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
    rng, engine, loads = random.Random(seed), judged(), {}
    for _ in range(50):
        before = dict(engine.findings)
        for _ in range(rng.randint(1, 5)):
            change(rng, engine, loads)
        changed = engine.settle()

        ordered = [loads[name] for name in sorted(loads)]
        shapes = {item.id: shape(item) for item in ordered if item.place}
        expected = dict([*separations(ordered, shapes), *acid(ordered), *unknowns(ordered)])
        assert statuses(engine) == {key: status for key, (status, _) in expected.items()}
        for key, (_, measured) in expected.items():
            if measured is not None:
                assert float(engine.findings[key].measured) == pytest.approx(measured, abs=1e-3)
        after = engine.findings
        assert changed == {key for key in {*before, *after} if before.get(key) != after.get(key)}
    fresh = judged(*loads.values())
    assert (engine.findings, engine.gauges()) == (fresh.findings, fresh.gauges())
