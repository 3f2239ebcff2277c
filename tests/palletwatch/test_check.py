import json
import subprocess
import sys

import pytest
from click.testing import CliRunner

from palletwatch.cli import main

HEADER = "pallet,material,hazards,state,quantity,unit,x (ft),y (ft),length (ft),width (ft)"


@pytest.fixture
def check(tmp_path):
    def run(rows, *options, header=HEADER):
        path = tmp_path / "stock.csv"
        path.write_text("\n".join([header, *rows]))
        return CliRunner().invoke(main, ["check", str(path), *options])

    return run


@pytest.fixture
def findings(check):
    def run(rows, *options, **header):
        result = check(rows, "--json", *options, **header)
        found = json.loads(result.stdout)["findings"]
        assert result.exit_code == any(finding["status"] != "warning" for finding in found)
        keys = ("kind", "status", "pallets", "measured", "limit", "unit")
        return [tuple(finding[key] for key in keys) for finding in found]

    return run


def acid(count, amount):
    return [f"A{i:02},Sulfuric acid,acid,liquid,{amount},{5 * i},0,4,4" for i in range(count)]


def test_eighteen_drums_of_acid_pass_and_nineteen_do_not(findings):
    pallets = [f"A{i:02}" for i in range(19)]
    assert findings(acid(18, "55,gal")) == [("quantity", "warning", pallets[:18], 990, 1000, "gal")]
    assert findings(acid(19, "55,gal")) == [("quantity", "violation", pallets, 1045, 1000, "gal")]


def test_exactly_a_thousand_gallons_in_litres_pass_and_four_totes_do_not(findings):
    assert [finding[1] for finding in findings(acid(1, "3785.411784,L"))] == ["warning"]
    [finding] = findings(acid(4, "1000,L"), "--units", "us")
    assert finding[3] == pytest.approx(1056.69, abs=0.005)


def test_results_follow_the_sheets_units(findings):
    assert findings(acid(4, "1000,L"))[0][3:] == (4000, 3785.411784, "L")


def test_the_gap_is_between_edges(findings):
    base = "B,Caustic soda,base,liquid,55,gal,{},0,4,4"
    assert findings([*acid(1, "55,gal"), base.format(22)]) == [
        ("separation", "violation", ["A00", "B"], 18, 20, "ft")
    ]
    assert findings([*acid(1, "55,gal"), base.format(24)]) == []


@pytest.mark.parametrize("bottle", [1, 2.5])
def test_small_bottles_still_break_the_headline_rule(findings, bottle):
    rows = [f"A,HCl,acid,liquid,50,L,0,0,4,4,{bottle}", f"B,NaOH,base,liquid,50,L,4,0,4,4,{bottle}"]
    assert findings(rows, header=f"{HEADER},container_size") == [
        ("separation", "violation", ["A", "B"], 0, 6.096, "m")
    ]


def test_a_material_with_two_hazards_meets_neighbours_under_both(findings):
    nitric = [
        "N,Nitric acid,acid;oxidizer,liquid,55,gal,0,0",
        "M,NITRIC ACID,oxidizer;acid,liquid,55,gal,0,-15",
    ]
    assert findings(nitric) == []
    others = ["B,Lye,base,solid,50,lb,10,15", "F,Acetone,flammable IB,liquid,55,gal,-10,15"]
    assert [finding[2] for finding in findings(nitric + others)] == [["B", "N"], ["F", "N"]]


def test_the_default_load_is_48_by_40_inches(findings):
    rows = [
        "A,HCl,acid,liquid,5,gal,0,0",
        "B,Lye,base,solid,5,lb,23,0",
        "C,Lye,base,solid,5,lb,0,23",
    ]
    assert [finding[3] for finding in findings(rows)] == [19, 19.667]


def test_unnamed_materials_are_not_taken_for_one(findings):
    rows = [f"{pallet},,flammable;oxidizer,liquid,5,gal,0,0" for pallet in "AB"]
    assert [finding[2] for finding in findings(rows)] == [["A", "B"]]


def test_a_pallet_with_no_place_is_not_clear(findings):
    assert findings(["A,HCl,acid,liquid,5,gal"]) == [("unknown", "possible", ["A"], None, None, "")]


def test_text_explains_and_sums_up(check):
    output = check(acid(19, "55,gal")).stdout
    assert "VIOLATION  Liquid acid limit: 1,045 gal is counted" in output
    assert "Fix: Remove at least 45 gal." in output
    assert output.endswith("19 pallets checked against 3 rules: 1 violation.\n")


@pytest.mark.parametrize(
    ("rows", "options", "cause"),
    [
        ([], [], "no rows"),
        (acid(1, "5,gal"), ["--rules", "nope"], "Packs: baseline"),
        (acid(1, "lots,gal"), [], "stock.csv, row 2, column 'quantity': 'lots' is not a number"),
    ],
)
def test_unusable_input_is_exit_2(check, rows, options, cause):
    result = check(rows, "--json", *options)
    assert (result.exit_code, result.stdout) == (2, "")
    assert cause in result.stderr


def test_a_pack_named_twice_is_applied_once(findings):
    options = "--rules", "baseline", "--rules", "baseline", "--sprinklered"
    assert len(findings(acid(19, "55,gal"), *options)) == 1


def test_check_needs_no_django():
    code = (
        "import sys, palletwatch.cli.check, compliance.contract as c; "
        "assert c.rules.loaded and 'django' not in sys.modules"
    )
    assert subprocess.run([sys.executable, "-c", code]).returncode == 0
