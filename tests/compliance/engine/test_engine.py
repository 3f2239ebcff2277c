import math
from dataclasses import replace
from decimal import Decimal

import pytest

from compliance.contract import Rule, RuleSpec, Status, rules
from compliance.packs import load_pack
from compliance.rules.quantity import QuantityRule
from compliance.rules.separation import SeparationRule
from tests.compliance.engine.loads import judged, line, load, statuses
from warehouse.errors import InputError


def calls_to(monkeypatch, rule, method):
    calls, real = [], getattr(rule, method)
    monkeypatch.setattr(rule, method, lambda *args: calls.append(args) or real(*args))
    return calls


def floor(side):
    return [
        load(f"{i}-{j}", "acid" if (i + j) % 2 else "base", x=8.0 * i, y=8.0 * j)
        for i in range(side)
        for j in range(side)
    ]


@pytest.mark.parametrize("side", [5, 30])
def test_a_move_examines_only_its_neighbours(monkeypatch, side):
    engine = judged(*floor(side))
    pairs = calls_to(monkeypatch, SeparationRule, "judge_pair")
    engine.put(load("2-2", "base", x=19.0, y=16.0))
    assert engine.settle() == {("acid-base", "2-2", "3-2")}
    assert 1 <= len(pairs) <= 4


def test_a_move_does_not_sum_quantities_again(monkeypatch):
    engine = judged(load("A", "acid"), load("B", "acid"))
    sums = calls_to(monkeypatch, QuantityRule, "judge_total")
    engine.put(load("A", "acid", x=5.0))
    engine.settle()
    assert not sums
    engine.put(load("A", line("acid", 11), x=5.0))
    engine.settle()
    assert len(sums) == 1


def test_a_huge_radius_reaches_every_opposed_load():
    engine = judged(*floor(4), load("lost", "base", x=-5000.0, radius95_m=1e9))
    assert sum("lost" in key for key in engine.findings) == 8


@pytest.mark.parametrize(
    ("item", "what"),
    [
        (load("A", "toxic", x=None), "place"),
        (load("A", "toxic", stale=True), "place"),
        (load("A", "toxic", x=math.nan), "place"),
        (load("A", "toxic", radius95_m=math.inf), "place"),
        (load("A", "toxic", size=(math.nan, 1)), "place"),
        (load("A"), "contents"),
        (load("A", line(None)), "class"),
        (load("A", line("toxic", None)), "quantity"),
        (load("A", line("toxic", -5)), "quantity"),
        (load("A", replace(line("toxic"), volume_l=Decimal("NaN"))), "quantity"),
    ],
)
def test_an_unknown_is_a_finding_even_with_no_rules(item, what):
    assert statuses(judged(item, specs=[])) == {("unknown", "A", what): "possible"}


def test_a_harmless_load_needs_no_place_or_quantity():
    assert not judged(load("A", line("", None), x=None)).findings


def test_a_silent_tag_keeps_its_violation():
    engine = judged(load("A", "acid", stale=True), load("B", "base", x=3.0))
    assert statuses(engine)["acid-base", "A", "B"] == "violation"


class Fragile(Rule):
    """Objects to every load, and raises on those west of the origin."""

    label = "Fragile"

    def roles(self, lines):
        return ["any"]

    def judge_load(self, load):
        math.sqrt(load.place.x_m)
        yield self.finding(
            kind="test",
            status=Status.VIOLATION,
            subject=(load.id,),
            pallets=[load.id],
            message="No.",
            remedy="",
        )


@pytest.fixture
def fragile(monkeypatch):
    monkeypatch.setitem(rules.loaded, "fragile", Fragile)
    return [RuleSpec("f", "Fragile", "fragile", {}, "")]


@pytest.mark.parametrize(
    ("plugin", "settings", "cause"),
    [("absent", {}, "no rule 'absent'"), ("quantity", {"hazard": "acid", "limit": -1}, "limit")],
)
def test_a_rule_that_cannot_start_is_a_finding_and_harms_no_other(plugin, settings, cause):
    specs = [RuleSpec("bad", "Bad", plugin, settings, ""), *load_pack("baseline")]
    engine = judged(load("A", "acid"), load("B", "base"), specs=specs)
    assert cause in engine.failures["bad"]
    assert statuses(engine) == {("bad",): "possible", ("acid-base", "A", "B"): "violation"}


def test_a_rule_that_raises_keeps_its_findings_and_judges_other_loads(fragile):
    engine = judged(load("A", "acid"), specs=fragile)
    engine.put(load("A", "acid", x=-1.0))
    engine.put(load("B", "acid"))
    assert engine.settle() == {("f",), ("f", "B")}
    assert ("f", "A") in engine.findings
    assert "ValueError" in engine.failures["f"]


def test_a_failure_ends_with_its_cause(fragile):
    engine = judged(load("A", "acid", x=-1.0), specs=fragile)
    engine.remove("A")
    assert engine.settle() == {("f",)}
    assert not engine.failures
    assert not engine.findings


@pytest.mark.parametrize("method", ["roles", "shares", "judge_load", "judge_total", "gauges"])
def test_junk_from_any_method_is_a_failure(monkeypatch, method):
    monkeypatch.setattr(QuantityRule, method, lambda *args: 5)
    assert statuses(judged(load("A", "acid"))) == {("liquid-acid-limit",): "possible"}


def test_two_rules_may_not_share_a_key():
    with pytest.raises(InputError, match="Two rules"):
        judged(specs=load_pack("baseline") * 2)
