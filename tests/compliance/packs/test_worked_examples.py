"""Worked examples whose answers were computed from the regulations, apart from this code."""

from decimal import Decimal

import pytest

from compliance.contract import Partition
from tests.compliance.packs.conftest import figures, row
from tests.compliance.packs.floors import FT, area, pallet, verdicts
from warehouse.classification import ghs_category, liquid_class


def test_01_eighteen_drums_pass_and_nineteen_exceed(check):
    assert figures(check(*[row("acid")] * 18, warnings=True)) == [("warning", 990, 1000, "gal")]
    [finding] = check(*[row("acid")] * 19)
    assert figures([finding]) == [("violation", 1045, 1000, "gal")]
    assert "45 gal" in finding["remedy"]


def test_02_litres_convert_exactly(check):
    assert check(row("acid", "3785.411784", "L")) == []
    totes = check(*[row("acid", 1000, "L")] * 4)
    assert figures(totes) == [("violation", pytest.approx(1056.69, abs=0.005), 1000, "gal")]


def test_03_without_sprinklers_the_limit_is_half(check):
    drums = [row("acid")] * 10
    assert figures(check(*drums, sprinklered=False)) == [("violation", 550, 500, "gal")]
    assert check(*drums, pack="baseline", sprinklered=False) == []


def test_04_acids_and_bases_add_up(check):
    stock = row("acid", 600), row("base", 500)
    assert figures(check(*stock)) == [("violation", 1100, 1000, "gal")]
    assert check(*stock, pack="baseline") == []


def test_05_each_control_area_has_its_own_limit(check):
    stock = row("acid", 800, control_area="North"), row("acid", 800, control_area="South")
    assert check(*stock) == []
    assert figures(check(*stock, pack="baseline")) == [("violation", 1600, 1000, "gal")]


def test_06_the_second_storey_gets_three_quarters():
    upstairs = [area("Up", "control_area", -5, 5, storey=2)]
    assert verdicts(pallet("A", "acid", 800), areas=upstairs) == [("violation", 800, 750)]


def test_07_class_one_liquids_share_a_cap(check):
    found = check(row("flammable IA", 50), row("flammable IB", 200))
    assert figures(found) == [("violation", 250, 240, "gal")]


@pytest.mark.parametrize(
    ("outside", "inside", "expected"),
    [(200, 250, []), (250, 100, [("violation", 250, 240)]), (200, 281, [("violation", 481, 480)])],
)
def test_08_cabinets_double_only_what_is_in_them(outside, inside, expected):
    loads = pallet("A", "flammable ib", outside, x=20), pallet("B", "flammable ib", inside)
    assert verdicts(*loads, areas=[area("Cabinet", "cabinet", -1, 1)]) == expected


def test_09_a_material_counts_under_each_hazard(check):
    assert figures(check(row("corrosive;combustible II", 275))) == [("violation", 275, 240, "gal")]


def test_10_a_gallon_of_unknown_weight_is_ten_pounds(check):
    assert figures(check(row("oxidizer 2"))) == [("violation", 550, 500, "lb")]


def test_11_class_four_oxidizer_needs_sprinklers_and_is_not_doubled(check):
    half, more = (row("oxidizer 4", pounds, "lb", state="solid") for pounds in (0.5, 1.5))
    assert figures(check(half, sprinklered=False)) == [("violation", 0.5, 0, "lb")]
    assert figures(check(more)) == [("violation", 1.5, 1, "lb")]


def test_12_sprinklers_lift_the_limit_on_class_three_b(check):
    oil = row("combustible IIIB", 20000)
    assert check(oil, warnings=True) == []
    assert figures(check(oil, sprinklered=False)) == [("violation", 20000, 13200, "gal")]


def test_13_the_warehouse_allowance_is_opt_in():
    jugs, allowance = {"gal_each": 5, "height_m": 1.5}, {"warehouse_allowance": True}
    assert verdicts(pallet("A", "acid", 1500, **jugs), allowable=allowance) == []
    assert verdicts(pallet("A", "acid", 1500, **jugs)) == [("violation", 1500, 1000)]
    over = pallet("A", "acid", 1951, **jugs)
    assert verdicts(over, allowable=allowance) == [("violation", 1951, 1950)]


def test_14_distance_is_between_edges(check):
    assert figures(check(row("acid", x=0), row("base", x=22))) == [("violation", 18, 20, "ft")]
    assert check(row("acid", x=0), row("base", x=24)) == []


@pytest.mark.parametrize(("wall_ft", "expected"), [(7, [("violation", 3, 20)]), (7.5, [])])
def test_15_a_partition_reaches_eighteen_inches_above(wall_ft, expected):
    loads = pallet("A", "acid", height_m=6 * FT), pallet("B", "base", height_m=6 * FT, x=7 * FT)
    end = 3.5 * FT
    wall = Partition(x1_m=end, y1_m=-end, x2_m=end, y2_m=end, height_m=wall_ft * FT)
    assert verdicts(*loads, partitions=[wall]) == expected


def test_16_small_bottles_are_exempt_from_separation_alone(check):
    def bottles(size, litres=100):
        return [
            row(h, litres, "L", x=x, container_size=size) for h, x in [("acid", 0), ("base", 4)]
        ]

    assert check(*bottles(1)) == []
    assert [f["kind"] for f in check(*bottles(1, litres=2000))] == ["quantity"]
    assert [f["kind"] for f in check(*bottles(1), pack="baseline")] == ["separation"]
    assert [(f["kind"], f["status"]) for f in check(*bottles(2.5))] == [("separation", "violation")]


def test_17_incompatibles_never_share_a_cabinet():
    loads = pallet("A", "acid"), pallet("B", "base", x=1.5)
    assert verdicts(*loads, areas=[area("C", "cabinet", -1, 3)]) == [("violation", None, None)]


def test_18_a_material_with_two_hazards_meets_its_neighbours_with_both(check):
    nitric = [row("acid;oxidizer 2", 5, x=x, material="Nitric acid") for x in (0, 4)]
    assert check(*nitric) == []
    found = check(nitric[0], row("base", x=8), row("flammable IB", x=-8))
    assert {(f["rule"], *f["pallets"]) for f in found} == {
        ("ifc-acid-base", "P0", "P1"),
        ("ifc-flammable-oxidizer", "P0", "P2"),
    }


@pytest.mark.parametrize(
    ("flash_f", "boiling_f", "expected"),
    [
        (-40, 97, ("flammable ia", "2")),
        (103, None, ("combustible ii", "3")),
        (140, None, ("combustible iiia", "3")),
    ],
)
def test_19_the_two_flammable_scales_differ(flash_f, boiling_f, expected):
    points = Decimal(flash_f), boiling_f and Decimal(boiling_f)
    assert (liquid_class(*points), ghs_category(*points)) == expected


@pytest.mark.parametrize("stated", [True, False])
@pytest.mark.parametrize(
    ("one", "other", "expected"),
    [
        ("3", "5.1", [("condition", "possible")]),
        ("4.2", "8", [("segregation", "violation")]),
        ("3", "8", []),
        ("8", "8", []),
    ],
)
def test_20_transport_segregation(check, one, other, expected, stated):
    hazards = {"3": "flammable IB", "5.1": "oxidizer 2", "4.2": "pyrophoric", "8": "acid"}
    rows = [row(hazards[code], transport_class=code if stated else "") for code in (one, other)]
    assert [(f["kind"], f["status"]) for f in check(*rows, pack="dot")] == expected
