from decimal import Decimal

import pytest

from tests.compliance.engine.loads import judged, line, load, statuses
from warehouse.units import UnitSystem

FT = 0.3048
KEY = ("acid-base", "A", "B")


def at_gap(gap_m, units=UnitSystem.US, **place):
    pair = load("A", "acid"), load("B", "base", x=gap_m + 1, **place)
    return judged(*pair, units=units).findings.get(KEY)


@pytest.mark.parametrize("start_ft", [0, 0.1, 7, 33.3, 1234.5, 5_000_000])
def test_exactly_twenty_feet_is_compliant(start_ft):
    size = (4 * FT, 4 * FT)
    acid = load("A", "acid", x=start_ft * FT, size=size)
    assert not judged(acid, load("B", "base", x=(start_ft + 24) * FT, size=size)).findings


@pytest.mark.parametrize(
    ("gap_m", "status"),
    [(5.7, "violation"), (5.9, "possible"), (6.3, "possible"), (6.5, "near"), (7.0, None)],
)
def test_the_radius_and_margin_grade_the_verdict(gap_m, status):
    finding = at_gap(gap_m, radius95_m=0.3, measured=True)
    assert (finding and finding.status) == status


def test_exact_places_need_no_margin():
    assert at_gap(6.2) is None


def test_an_unknown_heading_is_the_worst_one():
    assert at_gap(6.2, heading=None).status == "violation"


def test_crossing_loads_touch():
    pair = load("A", "acid", size=(40, 1)), load("B", "base", size=(40, 1), heading=90)
    assert judged(*pair).findings[KEY].measured == 0


def test_a_slight_breach_does_not_read_as_the_limit():
    finding = at_gap(6.09599)
    assert "19.99997 ft" in finding.message
    assert finding.measured < finding.limit
    assert "at least 0.01 ft" in finding.remedy


def test_the_message_is_in_the_warehouses_units():
    finding = at_gap(4, UnitSystem.METRIC)
    assert finding.message == (
        "Acid away from base: pallet A (some acid) is 4 m from pallet B (some base); "
        "at least 6.096 m (20 ft) is required."
    )
    assert (finding.measured, finding.limit, finding.unit) == (4, Decimal("6.096"), "m")


def test_a_mixed_load_conflicts_within_itself_even_with_no_place():
    assert statuses(judged(load("A", "acid", "base", x=None)))["acid-base", "A"] == "violation"


def test_a_material_never_conflicts_with_itself():
    both = "flammable;oxidizer"
    assert not judged(load("A", both, both), load("B", both)).findings


def test_one_name_does_not_hide_two_materials():
    pair = load("A", line("acid", material="Waste")), load("B", line("base", material="Waste"))
    assert statuses(judged(*pair)) == {KEY: "violation"}


@pytest.mark.parametrize("neighbour", ["acid", "base"])
def test_a_bare_corrosive_might_be_either(neighbour):
    assert statuses(judged(load("A", "corrosive"), load("B", neighbour))) == {KEY: "possible"}


@pytest.mark.parametrize("refined", ["corrosive;acid", "corrosive other"])
def test_a_refined_corrosive_is_no_base(refined):
    assert not judged(load("A", refined), load("B", "acid")).findings
