"""Advice against brute force: a new engine for every slot."""

import math
import random
from dataclasses import replace

import pytest

from compliance.advice import Bay, Placing
from compliance.advice.stock import Stock
from compliance.advice.trial import trial
from compliance.contract import Area, Layout, Place, Rule, RuleSpec, Share, Status, rules
from compliance.engine import Engine
from compliance.packs import load_pack
from tests.compliance.engine.loads import line, load
from warehouse.errors import InputError
from warehouse.units import UnitSystem

LAYOUT = Layout(
    areas=(Area(name="West", kind="storage", outline_m=((0, 0), (11, 0), (11, 40), (0, 40))),)
)
BAYS = [
    Bay(n, f"S{n}", 1 + n % 2, 2 + n // 2 % 7 * 4.0, 2 + n // 14 * 4.5, n % 2 * 1.6, 1.3, 1.2, 90)
    for n in range(84)
]


class Outsider(Rule):
    """No oxidizer off the floor, and two bases in an area, in a finding that names no pallet."""

    label = "Outsider"

    def roles(self, lines):
        return {code for each in lines for code in each.hazards or ()} & {"base", "oxidizer"}

    def judge_load(self, load):
        if load.id == "BOOM":
            raise RuntimeError("broken")
        if "oxidizer" in self.roles(load.lines) and load.place and load.place.z_m:
            yield self._found(load.id, [load.id])

    def shares(self, load):
        return dict.fromkeys(load.areas if "base" in self.roles(load.lines) else (), Share())

    def judge_total(self, group, total):
        if len(total.shares) > 2:
            yield self._found(group, [], len(total.shares))

    def _found(self, subject, pallets, count=0):
        words = {"message": f"{count}", "remedy": ""}
        return self.finding(
            kind="own", status=Status.VIOLATION, subject=(subject,), pallets=pallets, **words
        )


@pytest.fixture
def specs(monkeypatch):
    monkeypatch.setitem(rules.loaded, "outsider", Outsider)
    return [*load_pack("baseline"), RuleSpec("own", "Own", "outsider", {}, "")]


def put_in(each, bay):
    play_m = math.hypot(1.3 - each.length_m, 1.2 - each.width_m) / 2
    at = Place(x_m=bay.x_m, y_m=bay.y_m, z_m=bay.z_m, heading_deg=90, radius95_m=play_m)
    return replace(each, place=at)


def engine_of(specs, loads):
    engine = Engine(specs, UnitSystem.US, LAYOUT)
    for each in loads:
        engine.put(each)
    engine.settle()
    return engine


def stock_of(specs, loads):
    stock = Stock(engine_of(specs, loads), specs, UnitSystem.US, LAYOUT)
    stock.notice()
    stock.set_bays(BAYS)
    return stock


@pytest.mark.parametrize("seed", range(5))
def test_every_verdict_equals_brute_force(specs, seed):
    chance = random.Random(seed)
    kinds = ["acid", "base", "base", "flammable", "oxidizer", ""]
    taken = chance.sample(BAYS, 13)
    loads = [load(f"P{n}", line(chance.choice(kinds), 220)) for n in range(13)]
    placed = list(map(put_in, loads, taken))
    stock = stock_of(specs, placed[:10])
    before = dict(stock.engine.loads), dict(stock.engine.findings)
    tentative = [Placing(loads[n], taken[n].pk) for n in (10, 11, 12)]
    for asked in [*placed[:2], load("NEW", line(kinds[seed % 5], 220), x=None)]:
        others = [each for each in placed if each.id != asked.id]
        full = {bay for bay, each in zip(taken, placed, strict=True) if each.id != asked.id}
        without, truth = engine_of(specs, others).findings, {}
        for bay in set(BAYS) - full:
            found = engine_of(specs, [*others, put_in(asked, bay)]).findings
            truth[bay] = {
                key
                for key, finding in found.items()
                if finding.status in ("violation", "possible") and finding != without.get(key)
            }
        with trial(stock, asked, tentative) as inquiry:
            offers = inquiry.nearest(len(BAYS), (9, 9))
            for bay, keys in truth.items():
                assert {each.key for each in inquiry.in_slot(bay.pk).objections} == keys
                assert inquiry.in_slot(bay.pk, every_reason=False).allowed == (not keys)
            assert all("taken by" in inquiry.in_slot(bay.pk).obstacle for bay in full)
        assert {offer.slot for offer in offers} == {bay for bay in truth if not truth[bay]}
        distances_m = [math.hypot(each.slot.x_m - 9, each.slot.y_m - 9) for each in offers]
        assert distances_m == pytest.approx(sorted(distances_m))
    stock.engine.settle()
    assert (stock.engine.loads, stock.engine.findings) == before


@pytest.mark.parametrize(
    ("asked", "why"),
    [
        (load("X", line("acid", 1001)), "at most 1,000 gal"),
        (load("X", line(None)), "no hazard class"),
        (load("X", line("base", None)), "no usable quantity"),
        (load("X", "acid", "base"), "holds both"),
        (load("BOOM", "base"), "not being checked"),
    ],
)
def test_it_says_when_no_move_can_help(specs, asked, why):
    with trial(stock_of(specs, []), asked) as inquiry:
        assert inquiry.nearest() == []
        assert why in " ".join(finding.message for finding in inquiry.everywhere)


def test_a_rule_that_cannot_start_allows_nothing():
    with trial(stock_of([RuleSpec("x", "X", "gone", {}, "")], []), load("A", "acid")) as inquiry:
        assert not inquiry.on_floor(3, 3).allowed


def test_a_tagged_load_keeps_its_error_and_a_large_one_fits_nowhere(specs):
    stock = stock_of(specs, [load("B", "base", x=0)])
    asked = load("A", "acid", radius95_m=2.0, measured=True)
    for tagged in True, False:
        with trial(stock, asked, tagged=tagged) as inquiry:
            assert inquiry.on_floor(8, 0).allowed != tagged
    with trial(stock, load("A", "acid", size=(2, 1))) as inquiry:
        assert inquiry.nearest() == []


def test_bad_tentative_placings_are_named_and_leave_nothing(specs):
    stock, other = stock_of(specs, []), load("T", "base")
    for placings, why in ([(other, 999)], "no slot"), ([(other, 1), (other, 2)], "twice"):
        with pytest.raises(InputError, match=why), trial(stock, load("A", "acid"), placings):
            pass
    assert not stock.engine.loads
