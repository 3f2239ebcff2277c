import csv
import io
import random

import pytest
from click.testing import CliRunner

from palletwatch.cli.plan import plan
from tests import factories as make
from tests.tracking.layout.uploading import download, upload
from tests.warehouse.pages.browsing import signed_in
from tracking.layout import drafts
from tracking.models import Beacon
from warehouse.sheets.guarding import guarded, unguarded

pytestmark = pytest.mark.django_db

ODD_NAMES = ["=1+1", "'=x", "'t Hoek", "-", "N/A", "Total", "007", "1E23", "a;=b", 'ü,"q"', "@x"]


@pytest.fixture
def hall():
    return make.make_warehouse(units="us")


@pytest.fixture
def admin():
    return signed_in(make.make_user("root", is_superuser=True))


def drafted(hall):
    installations = drafts.open_draft(hall).layout.installations
    return {(each.name, b.name): b for each in installations for b in each.beacons}


def test_an_export_is_safe_in_a_spreadsheet_and_reads_back(hall, admin):
    installation = hall.installations.create(name="+Roof")
    for n, name in enumerate(ODD_NAMES):
        values = {"x_m": n + 1 / 3, "y_m": 3.048, "z_m": 0, "room": name, "period_s": 1.001}
        installation.beacons.create(name=name, fixed=n % 2 == 0, **values)
    data = download(admin, hall, "beacon")
    header, *rows = csv.reader(io.StringIO(data.decode("utf-8-sig")))
    assert (header[3], rows[0][:2], rows[0][3:5]) == ("y (ft)", ["'=1+1", "'+Roof"], ["10", "0"])
    assert not any(part[:1] in set("=+-@") for row in rows for part in ";".join(row).split(";"))
    assert "0 added, 0 changed, 11 unchanged" in upload(admin, hall, "beacons", data)[1]
    assert drafts.open_draft(hall).revision == 0
    empty = make.make_warehouse("Empty", units="metric")
    assert "New installations (1): +Roof" in upload(admin, empty, "beacons", data)[1]
    assert list(drafted(empty)) == [("+Roof", name) for name in ODD_NAMES]
    for key, beacon in drafted(hall).items():
        expected = beacon.model_dump() | {"id": None}
        assert drafted(empty)[key].model_dump() == pytest.approx(expected, abs=1e-6)


def test_a_damaged_character_is_pointed_out(hall, admin):
    data = "beacon,x,y,z\nSüd,1,1,1\n".encode() + b"T\xfcr,2,2,2\n"
    assert "1 damaged character" in upload(admin, hall, "beacons", data)[1]


def test_guarding_is_undone_exactly():
    dice = random.Random(1)
    for _ in range(5000):
        text = "".join(dice.choices("'=;\" -0a\t", k=dice.randrange(7)))
        assert unguarded(guarded(text)) == text


def test_the_planners_output_is_metres_even_where_people_use_feet(hall, admin):
    options = "--size 8x6 --ceiling 4 --target 0.5 --reach 20 --sigma 0.05"
    result = CliRunner().invoke(plan, options.split())
    rows = list(csv.reader(io.StringIO(result.stdout)))[1:]
    assert len(rows) >= 3
    assert "read as m" in upload(admin, hall, "beacons", result.stdout_bytes)[1]
    places_m = {name: [b.x_m, b.y_m, b.z_m] for (_, name), b in drafted(hall).items()}
    assert places_m == {name: [*map(float, place)] for name, *place in rows}
    assert not Beacon.objects.exists()


def test_rows_move_namesakes_and_may_remove_the_rest_of_their_installation(hall, admin):
    moved = make.make_installation(hall, "Ceiling").beacons.first()
    others = make.make_installation(hall, "Dock").beacons.count()
    data = f"Name;X;Y;Height\n{moved.name.lower()};2,5;;\nNew;10;20;10\n".encode()
    assert "choose one of the installations" in upload(admin, hall, "beacons", data)[1]
    fields = {"installation": "Ceiling", "length_unit": "ft", "remove_others": "on"}
    assert "1 added, 1 changed" in upload(admin, hall, "beacons", data, **fields)[1]
    beacons = drafted(hall)
    found, new = beacons["Ceiling", moved.name], beacons["Ceiling", "New"]
    assert (found.id, found.x_m, found.y_m) == (moved.pk, 0.762, moved.y_m)
    assert (new.id, new.y_m, len(beacons)) == (None, 6.096, others + 2)


@pytest.mark.parametrize(
    ("rows", "message"),
    [
        ("A,1,1,1\nB,one,1,1", "row 3, column 'x': 'one' is not a number"),
        ("A,1,1,1\na,2,2,2", "A is also in row 2"),
        ("A,1,1,", "A is new, and needs z"),
        ("A,1,1,999", "row 2, column 'z'"),
        ("A,1,1,1,maybe", "neither yes nor no"),
        ("", "lists no beacons"),
        ("".join(f"B{n},1,1,1\n" for n in range(2001)), "at most 2000"),
    ],
    ids=range(7),
)
def test_a_bad_sheet_names_its_cause_and_changes_nothing(hall, admin, rows, message):
    assert message in upload(admin, hall, "beacons", f"beacon,x,y,z,fixed\n{rows}".encode())[1]
    assert drafts.open_draft(hall).revision == 0
