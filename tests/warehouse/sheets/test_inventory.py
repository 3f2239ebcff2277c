from decimal import Decimal

import pytest

from warehouse.errors import InputError
from warehouse.sheets.inventory import read_inventory

USUAL = {"pallet": "P1", "material": "HCl", "hazards": "acid", "quantity": "5", "unit": "L"}


def read(cells, **options):
    row = {key: value for key, value in (USUAL | cells).items() if value is not None}
    text = "\t".join(row) + "\n" + "\t".join(row.values())
    return read_inventory(text.encode(), "f", **options)[0]


@pytest.mark.parametrize(
    ("cells", "expected"),
    [
        ({"quantity": "55 Gal", "unit": ""}, (55, "gal", None)),
        ({"quantity": "4 x 2.5L", "unit": "litres"}, (10, "L", Decimal("2.5"))),
        ({"quantity": None, "unit": None, "Qty (lbs)": "1e3"}, (1000, "lb", None)),
        ({"quantity": "2 m3", "unit": None, "container_size": "500 L"}, (2, "m3", Decimal("0.5"))),
        ({"quantity": "N/A"}, (None, "", None)),
    ],
)
def test_quantities(cells, expected):
    row = read(cells)
    assert (row.quantity, row.unit, row.container_size) == expected


@pytest.mark.parametrize(
    "cells",
    [
        {"length": "1.2192"},
        {"Length (in)": "48"},
        {"length_ft": "4"},
        {"Length in mm": "1219.2"},
        {"length": "4 ft"},
        {"length": '48"'},
        {"length (')": "4"},
    ],
)
def test_lengths(cells):
    assert read(cells).length_m == 1.2192


@pytest.mark.parametrize(
    ("text", "codes"),
    [
        ("Flammable liquid, ACID;", {"flammable", "acid"}),
        ("Oxidiser class 2;caustic", {"oxidizer 2", "base"}),
        ("flammable IB; water reactive 3", {"flammable ib", "water-reactive 3"}),
        ("None", set()),
        ("", None),
        ("N/A", None),
    ],
)
def test_hazards(text, codes):
    assert read({"hazards": text}).hazards == codes


def test_a_sites_own_class():
    assert read({"hazards": "Cyanide"}, site_classes=["cyanide"]).hazards == {"cyanide"}


def test_a_slot_needs_no_coordinates():
    row = read({"slot": "A-01-2"})
    assert (row.slot, row.x_m) == ("A-01-2", None)


def test_what_was_assumed_or_left_out_is_noted():
    notes = []
    read({"x (ft)": "1", "y (ft)": "1", "width": "1", "lenght": "9"}, note=notes.append)
    assert notes == ["f: width: no unit, so read as metres.", "f: columns not read: 'lenght'."]


@pytest.mark.parametrize(
    ("cells", "message"),
    [
        ({"unit": "oz"}, "'unit': 'oz' is not a definite unit"),
        ({"unit": ""}, "'quantity': '5' has no unit"),
        ({"quantity": "5 gal"}, "'quantity': it is given both in L and in gal"),
        ({"quantity": "-5"}, "'quantity': '-5' is negative"),
        ({"quantity": "1,500 L"}, "'quantity': '1,500' could mean"),
        ({"quantity": "1e400"}, "'quantity': it is beyond the limit"),
        ({"hazards": "acdi"}, "'hazards': 'acdi' is not a hazard class. Perhaps 'acid'"),
        ({"hazards": "none;acid"}, "'hazards': 'none' contradicts"),
        ({"state": "gel"}, "'state': 'gel' is not a state"),
        ({"pallet": ""}, "'pallet': The pallet code is empty"),
        ({"pallet": "1.06141E+17"}, "'pallet': the spreadsheet has rounded"),
        ({"x": "1"}, "'y': it is empty"),
        ({"width": "0"}, "'width': it must be more than zero"),
        ({"density": "1840"}, "'density': '1840' is not a possible density"),
    ],
)
def test_a_bad_cell_is_named(cells, message):
    with pytest.raises(InputError) as error:
        read(cells)
    assert f"f, row 2, column {message}" in str(error.value)


def test_one_pallet_cannot_be_in_two_places():
    data = b"pallet,material,hazards,qty (L),x,y\nP,a,acid,1,0,0\nP,b,base,1,9,0"
    with pytest.raises(InputError, match=r"row 3, column 'x'.* row 2"):
        read_inventory(data)


def test_a_total_row_is_no_pallet():
    data = b"pallet,material,hazards,qty (L)\nP,a,acid,1\nTotal,,,1"
    assert [row.pallet for row in read_inventory(data)] == ["P"]
