import csv
import re

import pytest

from tests.reference import shared
from warehouse.hazards import with_parents
from warehouse.starter import CHEMICALS

OURS = {
    "2.1": {"flammable gas"},
    "2.2": {"oxidizing gas"},
    "3": {"flammable", "combustible"},
    "4.3": {"water-reactive"},
    "5.1": {"oxidizer"},
    "6.1": {"toxic"},
    "8": {"corrosive"},
}
SHIPPED_AS = {
    "Oxalic acid dihydrate": "corrosive solid acidic organic",
    "Sodium metasilicate": "trioxosilicate",
    "Ammonium hydroxide 29%": "ammonia",
    "Sodium hypochlorite 12.5%": "hypochlorite",
    "Sodium hydroxide beads": "sodium hydroxide solid",
}


@pytest.fixture(scope="module")
def table():
    with shared("reference/data/hazmat-table-49cfr172.101.csv").open(encoding="utf-8") as file:
        return list(csv.DictReader(file))


@pytest.mark.parametrize("name", [name for name, each in CHEMICALS.items() if each.un_number])
def test_un_numbers_agree_with_the_hazmat_table(table, name):
    chemical = CHEMICALS[name]
    words = re.findall("[a-z]{4,}", SHIPPED_AS.get(name, name).lower())
    assert any(
        all(word in row["proper_shipping_name"].lower() for word in words)
        and row["packing_group"] == chemical.packing_group
        and OURS[row["hazard_class"]] & with_parents(chemical.hazards)
        for row in table
        if row["id_number"] == chemical.un_number
    )
