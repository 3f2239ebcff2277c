import csv

import pytest
from click.testing import CliRunner
from PIL import Image

from palletwatch.cli import main

USUAL = "--size 12x8 --ceiling 4 --reach 20 --sigma 0.1 --target 0.15"


def run(options):
    return CliRunner().invoke(main, ["plan", *options.split()])


@pytest.fixture(autouse=True)
def _in_scratch_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def test_beacons_go_to_standard_output_and_the_summary_to_standard_error():
    result = run(USUAL)
    rows = list(csv.DictReader(result.stdout.splitlines()))
    assert list(rows[0]) == ["beacon", "x", "y", "z"]
    assert {float(row["z"]) for row in rows} == {4}
    assert result.stderr.startswith(f"{len(rows)} beacons: ")


def test_hardware_supplies_the_figures():
    named = run("--size 12x8 --ceiling 4 --target 0.15 --hardware dwm1001")
    assert named.exit_code == 0
    assert named.stdout == run(f"{USUAL} --reach 25").stdout


@pytest.mark.slow
def test_tracking_at_a_higher_rate_needs_fewer_beacons():
    slow, fast = (run(f"{USUAL} --target 0.1 --tracked --rate {hz}").stdout for hz in (1, 20))
    assert len(slow.splitlines()) > len(fast.splitlines()) > 3


def test_a_rack_turned_upright_is_the_same_as_one_given_by_its_corners(tmp_path):
    (tmp_path / "corners.csv").write_text("x1,y1,x2,y2,height\n5,1,6,7,3\n")
    turned = tmp_path / "turned.csv"
    turned.write_text("x,y,heading,length,depth,height\n6,1,90,6,1,3\n")
    planned = run(f"{USUAL} --turned-racks turned.csv").stdout
    assert planned == run(f"{USUAL} --racks corners.csv").stdout != run(USUAL).stdout
    turned.write_text("x,y,heading,length,depth,height\n6,1,90,6,0,3\n")
    assert "more than 0" in run(f"{USUAL} --turned-racks turned.csv").stderr


def test_files_describe_the_hall(tmp_path):
    files = {
        "outline": "x;y\n0;0\n12,5;0\n12,5;8\n0;8\n",
        "walls": "x1,y1,x2,y2,height\n6,0,6,8,\n",
        "racks": "x1,y1,x2,y2,height\n0,0,1,2,2\n",
        "fixed": "beacon,x,y,z\nB1,1,7,3.5\n=door,11,1,3\n",
        "mounting": "x1,y1,x2,y2\n0,1,12,7\n",
    }
    for name, text in files.items():
        (tmp_path / f"{name}.csv").write_text(text)
    options = " ".join(f"--{name} {name}.csv" for name in files)
    result = run(f"{options} --ceiling 4 --hardware dwm1001 --target 0.3 --heat-map map.png")
    _, first, second, *new = csv.reader(result.stdout.splitlines())
    assert (first, second[0], new[0][0]) == (["B1", "1.0", "7.0", "3.5"], "'=door", "B2")
    assert sorted(float(row[1]) < 6 for row in new) == [False, False, True, True]
    assert all(1 <= float(row[2]) <= 7 for row in new)
    with Image.open("map.png") as picture:
        assert picture.size == (1080, 770)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ("--size 60", "as in 60x40"),
        ("--size 5000x40", "1 to 1,000 m"),
        ("--tracked", "needs --hardware or --rate"),
        ("--rate 5", "only with --tracked"),
        ("--tracked --rate 0", "0.01 to 1,000 Hz"),
        ("--sigma nan", "noise"),
        ("--target -1", "The target must be"),
        ("--reach inf", "The reach must be"),
        ("--opening 0", "opening angle"),
        ("--tag-height 5", "higher than the tag"),
        ("--reach 3", "Hang the beacons lower"),
        ("--size 900x900", "too large for beacons"),
        ("--target 0.002", "noise of 0.1 m is too much"),
        ("--hardware espresense", "gives no ranges"),
        ("--hardware nothing", "There is no driver"),
        ("--outline bow.csv", "either --size or --outline"),
        ("--walls bow.csv", "x1"),
        ("--heat-map missing/map.png", "Cannot write"),
    ],
)
def test_unusable_input_is_explained(options, message, tmp_path):
    (tmp_path / "bow.csv").write_text("x,y\n0,0\n9,9\n9,0\n0,9\n")
    result = run(f"{USUAL} {options}")
    assert result.exit_code == 2
    assert message in result.stderr


def test_an_outline_that_crosses_itself_is_refused(tmp_path):
    (tmp_path / "bow.csv").write_text("x,y\n0,0\n9,9\n9,0\n0,9\n")
    result = run("--outline bow.csv --ceiling 4 --hardware dwm1001 --target 0.2")
    assert result.exit_code == 2
    assert "crosses itself" in result.stderr


def test_a_row_of_totals_is_not_taken_for_a_beacon(tmp_path):
    (tmp_path / "fixed.csv").write_text("beacon,x,y,z\nA,1,2,4\nB,5,2,4\nTotal,6,4,8\n")
    result = run(f"{USUAL} --fixed fixed.csv")
    assert result.exit_code == 2
    assert "row 4" in result.stderr
