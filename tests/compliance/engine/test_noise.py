"""Small moves take short cuts through the engine. One that starts cold takes none."""

import random
from dataclasses import replace
from decimal import Decimal

import pytest

from compliance.contract import Layout, Rule, RuleSpec, Share, Status, rules
from compliance.packs import load_pack
from compliance.rules.quantity import QuantityRule
from tests.compliance.engine.loads import area, judged, line, load
from tests.compliance.engine.test_brute_force import LAYOUT, SPECS


def said(rule, subject, text):
    return rule.finding(
        kind="x", status=Status.POSSIBLE, subject=subject, pallets=(), message=text, remedy=""
    )


class Outside(Rule):
    """It reads all of a place, in every method."""

    opposed = (("any", "any"),)
    reach_m = 1.0

    def roles(self, lines):
        return ("any",)

    def judge_load(self, load):
        yield said(self, (load.id,), repr(load.place))

    def judge_pair(self, first, second):
        yield said(self, (first.id, second.id), repr((first.place, second.place)))

    def shares(self, load):
        return {"x": Share(certain=Decimal(round(load.place.x_m * 1000)))}

    def judge_total(self, group, total):
        yield said(self, ("total", group), str(total.certain))


class Heir(QuantityRule):
    def judge_load(self, load):
        yield said(self, (load.id,), repr(load.place))


OUTSIDE = [
    RuleSpec("outside", "Outside", "outside", {}, ""),
    RuleSpec("heir", "Heir", "heir", {"hazard": "acid", "limit": 5}, ""),
]
CONTROL_AREAS = Layout(
    areas=(
        replace(area("A", -30, -30, 0, 30), kind="control_area"),
        replace(area("B", 0, -30, 30, 30), kind="control_area"),
        replace(area("Cabinet", -6, -6, 6, 6), kind="cabinet"),
    ),
    sprinklered=True,
)
IFC = [
    replace(spec, settings={**spec.settings, "warehouse_allowance": True})
    if spec.plugin == "allowable"
    else spec
    for spec in load_pack("ifc")
]


def nudged(rng, item):
    place, step_m = item.place, rng.choice([0.05, 0.4, 0.4, 0.9, 3])
    place = replace(
        place,
        x_m=place.x_m + rng.gauss(0, step_m) - 0.01 * place.x_m,
        y_m=place.y_m + rng.gauss(0, step_m) - 0.01 * place.y_m,
        z_m=rng.uniform(0, 3),
        radius95_m=rng.choice([0.2] * 8 + [0.5, 1.5]),
        vx_mps=rng.choice([0.1] * 9 + [rng.uniform(-3, 3)]),
        stale=rng.random() < 0.02,
    )
    return replace(item, place=place)


@pytest.mark.parametrize("seed", range(2))
@pytest.mark.parametrize(
    ("specs", "layout"), [(SPECS, LAYOUT), (IFC, CONTROL_AREAS), (OUTSIDE, Layout())]
)
def test_wandering_tags_give_what_a_cold_engine_gives(monkeypatch, specs, layout, seed):
    monkeypatch.setitem(rules.loaded, "outside", Outside)
    monkeypatch.setitem(rules.loaded, "heir", Heir)
    rng, loads = random.Random(seed), {}
    for number, hazard in enumerate(["acid", "base", "flammable ib", "oxidizer 2"] * 3):
        contents = replace(line(hazard, 250, "gal"), container_l=Decimal(5))
        at = {"x": rng.uniform(-14, 14), "y": rng.uniform(-14, 14)}
        item = load(f"P{number:02}", contents, **at, heading=None, measured=True)
        loads[item.id] = replace(item, height_m=1.0)
    engine, changes = judged(*loads.values(), specs=specs, layout=layout), 0
    for _ in range(80):
        before = dict(engine.findings)
        for name in rng.sample(sorted(loads), rng.choice([1, 3, 12])):
            loads[name] = nudged(rng, loads[name])
            engine.put(loads[name])
        changed = engine.settle()

        cold = judged(*loads.values(), specs=specs, layout=layout)
        assert (engine.findings, engine.gauges()) == (cold.findings, cold.gauges())
        after = cold.findings
        assert changed == {key for key in {*before, *after} if before.get(key) != after.get(key)}
        changes += len(changed)
    assert changes > 50
    assert not engine.failures
