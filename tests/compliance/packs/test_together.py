import csv
from itertools import product

import pytest

from compliance.packs import load_pack
from compliance.rules import sections, transport
from tests.compliance.packs.conftest import row
from tests.compliance.packs.floors import area, judge, pallet, verdicts
from tests.reference import shared
from warehouse.classification import parse_storage_class, parse_transport_classes
from warehouse.errors import InputError
from warehouse.hazards import STANDARD_CLASSES
from warehouse.units import UnitSystem


def outcomes(findings):
    return [(f["kind"], f["status"]) for f in findings]


def test_the_transport_table_is_the_published_one():
    with shared("reference/data/segregation-49cfr177.848.csv").open() as file:
        rows = list(csv.DictReader(file))
    published = {(r["class"], k): cell for r in rows for k, cell in r.items() if k != "class"}
    assert {pair: cell for pair, cell in published.items() if cell} == transport.TABLE


def test_the_storage_table_is_the_reference_one():
    text = shared("reference/regulations.md").read_text().split("## 6.")[1].split("## 7.")[0]
    lines = [line.replace("*", "") for line in text.splitlines() if line.startswith("|")]
    header, _, *rows = [line.split("|")[1:-1] for line in lines]
    rule = sections.SectionsRule(load_pack("trgs510")[0], UnitSystem.METRIC)
    assert len(rows) == 21
    for one, *cells in rows:
        expected = [{"+": "", "-": "X"}.get(cell, cell) for cell in cells]
        assert [rule.cell(one, other) for other in header[1:]] == expected, one


@pytest.mark.parametrize(
    ("one", "other", "expected"),
    [
        ("3", "8A", []),
        ("3", "5.1A", [("segregation", "violation")]),
        ("3", "5.1B", [("condition", "possible")]),
        ("5.1A", "12", []),
        ("2A", "10", [("segregation", "violation")]),
    ],
)
def test_stated_storage_classes(check, one, other, expected):
    rows = [row("none", storage_class=code) for code in (one, other)]
    assert outcomes(check(*rows, pack="trgs510")) == expected


def test_a_condition_says_what_must_hold(check):
    rows = row("flammable IB"), row("oxidizer 2", storage_class="5.1B")
    [finding] = check(*rows, pack="trgs510")
    assert "only if the stock is at most 1 t" in finding["message"]


@pytest.mark.parametrize(
    ("pack", "one", "other", "expected"),
    [
        ("trgs510", "flammable", "acid", []),
        ("trgs510", "flammable", "oxidizer", [("segregation", "possible")]),
        ("trgs510", "flammable IB", "oxidizer 4", [("segregation", "violation")]),
        ("dot", "flammable", "oxidizer", [("condition", "possible")]),
        ("dot", "highly toxic", "acid", [("segregation", "possible")]),
    ],
)
def test_derived_classes(check, pack, one, other, expected):
    assert outcomes(check(row(one), row(other), pack=pack)) == expected


@pytest.mark.parametrize(("pack", "code"), [("dot", "1.1"), ("trgs510", "1")])
def test_the_areas_of_a_sheet_keep_goods_apart(check, pack, code):
    column = "transport_class" if pack == "dot" else "storage_class"
    explosive = row("unstable 4", control_area="A", **{column: code})
    assert check(explosive, row("acid", control_area="B"), pack=pack) == []
    assert check(explosive, row("acid", control_area="A"), pack=pack)[0]["status"] == "violation"
    assert check(explosive, row("acid"), pack=pack)[0]["status"] == "possible"


def test_a_liquid_poison_may_be_zone_a_unless_it_is_merely_toxic(check):
    for hazards, count in ("toxic", 0), ("highly toxic", 1), ("combustible IIIB", 1):
        assert len(check(row(hazards, transport_class="6.1"), row("acid"), pack="dot")) == count


def test_every_standard_class_has_a_storage_class():
    for hazard, state in product(STANDARD_CLASSES, ["solid", "liquid", "gas", None]):
        engine = judge(pallet("A", hazard.code, state=state), pack="trgs510")
        assert not engine.findings, (hazard.code, state)


@pytest.mark.parametrize("pack", ["dot", "trgs510"])
def test_a_sites_own_class_needs_a_stated_one(pack):
    areas = [area("Dock", "staging", -5, 5)]
    assert verdicts(pallet("A", "own"), pack=pack, areas=areas) == [("possible", None, None)]


def test_transport_holds_only_in_staging_zones_and_trailers():
    loads = pallet("A", "pyrophoric"), pallet("B", "acid", x=2)
    for kind, count in ("storage", 0), ("staging", 1), ("trailer", 1):
        assert len(verdicts(*loads, pack="dot", areas=[area("Z", kind, -5, 5)])) == count


def test_a_material_does_not_conflict_with_itself(check):
    assert check(*[row("acid;oxidizer 2", material="Nitric acid")] * 2, pack="dot") == []


def test_a_full_section_gives_one_finding(check):
    [finding] = check(*[row("pyrophoric"), row("acid")] * 100, pack="dot")
    assert len(finding["pallets"]) == 200


def test_classes_as_people_write_them():
    assert parse_transport_classes("Class 8 (5,1)") == {"8", "5.1"}
    assert parse_transport_classes("3,8; 1.4S") == {"3", "8", "1.4"}
    assert parse_storage_class("lgk 5,1 b") == "5.1B"
    for parse in parse_transport_classes, parse_storage_class:
        with pytest.raises(InputError, match="'5' is not a"):
            parse("5")
