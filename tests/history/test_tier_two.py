from datetime import UTC, datetime, timedelta
from decimal import Decimal

import pytest

from compliance.reports import tier_two
from compliance.reports.document import Table
from compliance.tier_two.figures import range_code
from tests import factories as make
from warehouse.audit.context import attributed

SULFURIC = {"name": "Sulfuric acid", "cas": "7664-93-9", "planning_quantity_lb": 1000}


@pytest.fixture
def hall(clock):
    hall = make.make_warehouse()
    clock.time = datetime(clock.year, 3, 1, 8, tzinfo=UTC)
    return hall


def product(name, percent=None, substance=SULFURIC, **values):
    material = make.make_material("acid", name=name, **values)
    if percent:
        material.components.create(weight_percent=Decimal(percent), **substance)
    return material


def receive(hall, material, quantity, unit="lb"):
    pallet = hall.pallets.create(code=f"P{hall.pallets.count()}")
    pallet.lines.create(material=material, quantity=quantity, unit=unit)
    return pallet


def rows(hall, year):
    """By name: threshold, verdict, maximum, its code, average, its code, days."""
    *figures, unweighed = (
        block for block in tier_two.build(hall, {"year": year}).blocks if isinstance(block, Table)
    )
    found = {row[0]: row[2:9] for table in figures for row in table.rows}
    return found | {"unweighed": unweighed.rows}


def test_worked_example_21(hall, clock):
    density = round(Decimal("15.3") * Decimal("0.45359237") / Decimal("3.785411784"), 6)
    receive(hall, product("Acid 93 %", 93, density_kg_per_l=density), 55, "gal")
    threshold, verdict, most, code, *_ = rows(hall, clock.year)["Sulfuric acid"]
    assert (threshold, verdict, code) == (500, "Yes", "03")
    assert abs(most - Decimal("782.6")) <= Decimal("0.1")


def test_worked_example_22(hall, clock):
    material = product("Solvent")
    large, small = receive(hall, material, 10_000), receive(hall, material, 2_000)
    clock.wait(days=9)
    large.delete()
    clock.wait(days=90)
    small.delete()
    material.delete()
    clock.wait(days=400)
    assert rows(hall, clock.year)["Solvent"] == [10_000, "Yes", 12_000, "06", 3_000, "04", 100]


@pytest.mark.parametrize(("second_lb", "verdict"), [(1000, "Yes"), (Decimal("999.99"), "No")])
def test_a_substance_is_summed_over_products_and_met_when_equalled(hall, clock, second_lb, verdict):
    receive(hall, product("Strong", 40), 1000)
    receive(hall, product("Weak", 10, {"name": "Vitriol", "cas": "7664-93-9"}), second_lb)
    receive(hall, product("Trace", 1), 9000)
    found = rows(hall, clock.year)
    assert found["Sulfuric acid"][:2] == [500, verdict]
    assert found["Strong"][1] == {"Yes": "See its substances", "No": "No"}[verdict]


def test_products_that_were_never_there_together_are_not_summed(hall, clock):
    receive(hall, product("First", 100), 300).delete()
    receive(hall, product("Second", 100), 400)
    assert rows(hall, clock.year)["Sulfuric acid"][1:3] == ["No", 400]


def test_what_cannot_be_weighed_is_listed_until_its_density_is_given(hall, clock):
    material = product("Drums", 50)
    receive(hall, material, 1000, "L")
    found = rows(hall, clock.year)
    assert found["Sulfuric acid"] == [500, "Cannot tell", None, None, None, None, 1]
    assert found["unweighed"] == [["Drums", "A volume with no density", 1, "P0"]]
    clock.wait(days=400)
    material.density_kg_per_l = 1
    material.save()
    assert rows(hall, clock.year)["Sulfuric acid"][1:3] == ["Yes", Decimal("1102.3")]


def test_unknown_contents_and_unknown_shares_are_never_a_no(hall, clock):
    receive(hall, product("Known", 100), 10)
    receive(hall, product("Strength not given", cas="7664-93-9"), 10)
    found = rows(hall, clock.year)
    verdicts = [found[name][1] for name in ("Known", "Strength not given", "Sulfuric acid")]
    assert verdicts == ["See its substances", "Cannot tell", "Cannot tell"]
    hall.pallets.create(code="BARE")
    found = rows(hall, clock.year)
    assert found["Known"][1] == "Cannot tell"
    assert ["Unknown", "No contents entered", 1, "BARE"] in found["unweighed"]


def test_stock_carries_into_the_next_year_and_may_leave_and_return(hall, clock):
    pallet = receive(hall, product("Solvent"), 600)
    clock.time = datetime(clock.year + 1, 1, 2, 12, tzinfo=UTC)
    for has_left in (True, False, True):
        pallet.departed_at = clock.now() if has_left else None
        pallet.save()
        clock.time += timedelta(days=5)
    assert rows(hall, clock.year + 1)["Solvent"][2:] == [600, "03", 600, "03", 2 + 6]


def test_the_middle_of_an_import_is_no_peak(hall, clock):
    old = receive(hall, material := product("Solvent"), 6000)
    with attributed(route="import"):
        receive(hall, material, 6000)
        old.delete()
    assert rows(hall, clock.year)["Solvent"][2] == 6000


def test_range_codes_include_their_lower_bounds():
    amounts = ["0.1", "99.9", "100", "9999.9", "10000", "75000", "10000000"]
    codes = ["01", "01", "02", "05", "06", "09", "13"]
    assert [range_code(Decimal(amount)) for amount in amounts] == codes
