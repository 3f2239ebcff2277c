import random
from decimal import Decimal
from itertools import product

import pytest

from tests.compliance.packs.conftest import figures, row
from tests.compliance.packs.floors import area, judge, pallet, verdicts


@pytest.mark.parametrize(
    ("hazard", "state", "unit", "plain", "sprinklered", "in_cabinet_too"),
    [
        ("base", "solid", "lb", 5000, 10000, 20000),
        ("acid", "gas", "ft3", 810, 1620, 3240),
        ("acid", "gas", "lb", 150, 300, 300),
        ("toxic", "liquid", "lb", 500, 1000, 2000),
        ("highly toxic", "solid", "lb", 10, 20, 40),
        ("highly toxic", "gas", "ft3", 0, 0, 40),
        ("highly toxic", "gas", "lb", 0, 0, 8),
        ("flammable ic", "liquid", "gal", 120, 240, 480),
        ("combustible iiia", "liquid", "gal", 330, 660, 1320),
        ("flammable solid", "solid", "lb", 125, 250, 500),
        ("flammable gas", "gas", "ft3", 1000, 2000, 4000),
        ("flammable gas 1b", "gas", "lb", 10000, 20000, 40000),
        ("oxidizer 4", "solid", "lb", 0, 1, 1),
        ("oxidizer 4", "liquid", "lb", 0, 1, 2),
        ("oxidizer 3", "solid", "lb", 10, 20, 40),
        ("oxidizing gas", "gas", "ft3", 1500, 3000, 6000),
        ("organic peroxide ud", "solid", "lb", 0, 1, 2),
        ("organic peroxide i", "liquid", "lb", 5, 10, 20),
        ("organic peroxide ii", "liquid", "lb", 50, 100, 200),
        ("organic peroxide iii", "solid", "lb", 125, 250, 500),
        ("pyrophoric", "gas", "ft3", 0, 50, 100),
        ("unstable 4", "gas", "ft3", 0, 10, 20),
        ("unstable 3", "solid", "lb", 5, 10, 20),
        ("unstable 2", "gas", "ft3", 750, 1500, 3000),
        ("water-reactive 3", "solid", "lb", 5, 10, 20),
        ("water-reactive 2", "liquid", "lb", 50, 100, 200),
        ("cryogenic flammable", "liquid", "gal", 45, 90, 90),
        ("cryogenic oxidizing", "liquid", "gal", 45, 90, 90),
    ],
)
def test_the_limit_is_compliant_and_more_is_not(
    hazard, state, unit, plain, sprinklered, in_cabinet_too
):
    for limit, options in [
        (plain, {"sprinklered": False}),
        (sprinklered, {}),
        (in_cabinet_too, {"areas": [area("Cabinet", "cabinet", -1, 1)]}),
    ]:
        assert verdicts(pallet("A", hazard, limit, unit, state=state), **options) == []
        over = verdicts(pallet("A", hazard, limit + 1, unit, state=state), **options)
        assert over == [("violation", limit + 1, limit)]


@pytest.mark.parametrize(
    ("storey", "limit"), [(3, 500), (6, 125), (7, 50), (30, 50), (-1, 750), (-2, 500), (-3, 0)]
)
def test_storey_factors(storey, limit):
    areas = [area("A", "control_area", -5, 5, storey)]
    assert verdicts(pallet("A", "acid", 999), areas=areas) == [("violation", 999, limit)]


@pytest.mark.parametrize("sprinklered", [False, True])
@pytest.mark.parametrize(
    ("coarse", "grades", "unit", "amounts"),
    [
        ("flammable", ["ia", "ib", "ic"], "gal", [5, 25, 60, 110, 200]),
        ("oxidizer", ["1", "2", "3", "4"], "lb", [1, 9, 200, 2100, 3900]),
        ("combustible", ["ii", "iiia", "iiib"], "gal", [100, 300, 7000, 13000]),
    ],
)
def test_a_coarse_class_against_all_its_refinements(coarse, grades, unit, amounts, sprinklered):
    chance, finer = random.Random(5), [f"{coarse} {grade}" for grade in grades]

    def statuses(hazards, held):
        loads = [
            pallet(f"P{i}", f"{hazard};own {i}", amount, unit, x=50 * i)
            for i, (hazard, amount) in enumerate(zip(hazards, held, strict=True))
        ]
        return {status for status, *_ in verdicts(*loads, sprinklered=sprinklered)}

    for _ in range(12):
        held, known = chance.choices(amounts, k=3), chance.choice(finer)
        exceeds = [bool(statuses([*pair, known], held)) for pair in product(finer, repeat=2)]
        found = statuses([coarse, coarse, known], held)
        assert (bool(found), "violation" in found) == (any(exceeds), all(exceeds)), (held, known)


def test_a_little_of_a_coarse_class_only_asks_to_be_refined(check):
    [finding] = check(row("flammable", 5), warnings=True)
    assert finding["status"] == "warning"
    assert "Refine" in finding["remedy"]


def test_one_pallet_can_break_the_combined_cap(check):
    mixed = [row(h, n, pallet="A", x=0) for h, n in [("flammable IA", 50), ("flammable IB", 200)]]
    assert figures(check(*mixed)) == [("violation", 250, 240, "gal")]


@pytest.mark.parametrize(
    "unclear",
    [
        row("acid", 1, state=""),
        row("acid", 1, "lb"),
        row("acid", 1, state="solid"),
        row("flammable gas", 50, "L", state="gas"),
        row("flammable gas", 100, "gal", state="gas"),
        row("flammable IB", 1, state="solid"),
        row("oxidizer 2", 1, "ft3", state="gas"),
    ],
)
def test_what_cannot_be_counted_is_no_pass(check, unclear):
    assert {finding["status"] for finding in check(unclear)} == {"possible"}


def test_the_warning_begins_at_eighty_percent(check):
    assert check(row("acid", 799), warnings=True) == []
    assert figures(check(row("acid", 800), warnings=True)) == [("warning", 800, 1000, "gal")]


def test_a_pallet_without_a_control_area_may_be_in_any(check):
    found = check(row("acid", 600, control_area="A"), row("acid", 600))
    assert figures(found) == [("possible", 600, 1000, "gal")]
    found = check(row("acid", 600, control_area="Bay"), row("acid", 600, control_area="BAY"))
    assert figures(found) == [("violation", 1200, 1000, "gal")]


def test_loads_outside_the_drawn_areas_form_one_more():
    areas = [area("A", "control_area", -5, 5)]
    loads = [pallet(f"P{x}", "acid", 600, x=x) for x in (0, 20, 40)]
    assert verdicts(*loads[:2], areas=areas) == []
    assert verdicts(*loads, areas=areas) == [("violation", 1200, 1000)]
    astride = pallet("B", "acid", 600, x=5.5, radius95_m=1)
    assert verdicts(loads[0], astride, areas=areas) == [("possible", 600, 1000)]


def test_too_many_control_areas_on_a_storey():
    areas = [area(f"A{i}", "control_area", 10 * i - 5, 10 * i + 5) for i in range(5)]
    assert verdicts(pallet("A", "acid"), areas=areas[:4]) == []
    assert verdicts(pallet("A", "acid"), areas=areas) == [("possible", 5, 4)]


@pytest.mark.parametrize(
    ("hazards", "facts", "status"),
    [
        ("acid", {"gal_each": 55, "height_m": 1}, "violation"),
        ("acid", {"gal_each": 5, "height_m": 1, "z_m": 2}, "violation"),
        ("acid;combustible iiib", {"gal_each": 5, "height_m": 1}, "violation"),
        ("acid", {"height_m": 1}, "possible"),
        ("acid", {"gal_each": 5}, "possible"),
    ],
)
def test_the_allowance_has_conditions(hazards, facts, status):
    found = verdicts(pallet("A", hazards, 1500, **facts), allowable={"warehouse_allowance": True})
    assert [(each[0], each[2]) for each in found] == [(status, 1000)]


def test_a_permit_replaces_the_limit_in_its_area():
    areas = [area("H room", "control_area", -5, 5)]
    permits = {"permits": [{"cell": "corrosive, liquid (gal)", "limit": 5000, "area": "H room"}]}
    loads = pallet("A", "acid", 5001), pallet("B", "acid", 1001, x=20)
    assert verdicts(*loads, areas=areas, allowable=permits) == [
        ("violation", 1001, 1000),
        ("violation", 5001, 5000),
    ]
    assert "H room" in judge(*loads, allowable=permits).failures["ifc-allowable"]


def test_gauges_show_the_rows_in_use():
    loads = pallet("A", "acid", 100), pallet("B", "oxidizer 2", Decimal("2.5"), x=20)
    gauges = judge(*loads, areas=[area("North", "control_area", -5, 5)]).gauges()
    assert [(g.name, g.measured, g.limit, g.unit) for g in gauges] == [
        ("In no control area, oxidizer 2, liquid", 25, 500, "lb"),
        ("North, corrosive, liquid", 100, 1000, "gal"),
    ]
