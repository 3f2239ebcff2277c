import io
import re
import zipfile
from decimal import Decimal

import pytest
import xlsxwriter

from compliance.judge import judge
from tests.factories import make_installation, make_material, make_pallet, make_user, make_warehouse
from tracking.importing import BeaconImporter
from warehouse import whereabouts
from warehouse.access import Rights
from warehouse.errors import InputError
from warehouse.importing import Answers, Job, Units
from warehouse.importing.inventory import InventoryImporter
from warehouse.importing.job import MAX_BYTES, MAX_ROWS
from warehouse.importing.materials import MaterialImporter
from warehouse.importing.slots import SlotImporter
from warehouse.models import AuditEntry, Material, PalletLine, Rack

pytestmark = pytest.mark.django_db

HEADER = "pallet,material,hazards,state,quantity,unit,x (ft),y (ft),slot\n"
GOOD = "P1,Vitriol,acid,liquid,220,gal,10,20,\nP2,Lye,base,solid,50.5,lb,,,R-01-1\n"


@pytest.fixture
def hall():
    hall = make_warehouse()
    Rack.objects.create(warehouse=hall, name="R", x_m=1, y_m=1, bays=1)
    return hall


@pytest.fixture
def job(hall):
    rights = Rights(make_user("ada", hall, "administrator"))

    def make(data, importer=InventoryImporter, sheet=""):
        data = data.encode() if isinstance(data, str) else data
        return Job(importer, hall, rights, data, "s.csv", sheet)

    return make


@pytest.fixture
def bring(job):
    return lambda rows: job(HEADER + rows).run(Answers())


def places(plan):
    return [(problem.row, problem.heading) for problem in plan.problems]


def test_pallets_arrive_with_contents_and_places(hall, bring):
    bring(GOOD)
    first, second = hall.pallets.all()
    assert (first.whereabouts.x_m, first.lines.get().material.hazards) == (3.048, ["acid"])
    assert (second.whereabouts.slot.name, second.lines.get().quantity) == ("R-01-1", 50.5)


def test_a_repeat_changes_nothing(bring):
    bring(GOOD)
    entries = AuditEntry.objects.count()
    assert "Pallets: 0 added, 0 changed, 2 unchanged" in bring(GOOD).summary
    assert AuditEntry.objects.count() == entries


def test_a_new_count_replaces_the_old(bring):
    bring(GOOD)
    [step] = bring("p1,vitriol,acid,liquid,110,gal,,,").changes
    assert step.detail == "remove 220 gal of Vitriol; add 110 gal of Vitriol"
    assert sorted(PalletLine.objects.values_list("quantity", flat=True)) == [50.5, 110]


@pytest.mark.parametrize(
    ("row", "cause"),
    [
        ("P3,Lye,base,solid,1,lb,900,1,", "row 4: That is outside"),
        ("P3,Lye,base,solid,1,lb,,,Z9", "row 4: There is no slot 'Z9'"),
        ("P3,Some acid,none,liquid,1,gal,,,", "row 4: The hazards of Some acid are acid"),
        ("P3,Some acid,acid,solid,1,lb,,,", "row 4: The state of Some acid is liquid"),
    ],
    ids=["outside", "slot", "hazards", "state"],
)
def test_one_bad_row_stops_it_all(hall, bring, row, cause):
    make_material("acid")
    [problem] = bring(GOOD + row).problems
    assert str(problem).startswith(cause)
    assert not hall.pallets.exists()
    assert list(Material.objects.values_list("hazards", flat=True)) == [["acid"]]


def test_a_material_without_hazards_is_unknown_and_not_harmless(bring):
    bring("P1,Mystery,,,1,gal,,,\nP2,Water,none,,1,gal,,,")
    assert dict(Material.objects.values_list("name", "harmless")) == {
        "Mystery": False,
        "Water": True,
    }


def test_a_viewer_cannot_import(hall):
    with pytest.raises(InputError, match="takes the role of safety officer"):
        Job(InventoryImporter, hall, Rights(make_user("v", hall)), GOOD.encode(), "s.csv")


def test_an_officer_cannot_change_a_material_held_elsewhere(job):
    make_pallet(make_warehouse("Other"), "X")
    [problem] = job("material,hazards\nSome acid,none", MaterialImporter).run(Answers()).problems
    assert "every warehouse" in problem.cause
    assert Material.objects.get().hazards == ["acid"]


def test_every_problem_is_listed(bring):
    plan = bring("P1,A,acyd,liquid,5,oz,,,\nP2,B,,,1,L,,,Z\nP3,C,,wet,1,L,2,,\nP4,D,,,1,L,,,")
    assert places(plan) == [(2, "hazards"), (2, "unit"), (3, ""), (4, "state"), (4, "y (ft)")]


def test_the_catalogue_gives_the_hazards_and_the_import_is_judged(hall, job):
    make_material("acid"), make_material("base")
    text = "pallet,material,qty,x (m),y (m)\n007,SOME ACID,220 gal,5,5\n008,Some base,220 gal,7,5"
    job(text).run(Answers())
    judge(hall.pk)
    assert [pallet.code for pallet in hall.pallets.all()] == ["007", "008"]
    assert Material.objects.count() == 2
    assert hall.alarms.filter(status="violation", message__contains="007").exists()


def test_entries_are_those_that_single_saves_make(hall, job):
    def entries():
        found = list(AuditEntry.objects.filter(sequence__gt=seen).order_by("sequence"))
        assert all(entry.hash == entry.computed_hash() for entry in found)
        assert [e.previous_hash for e in found[1:]] == [e.hash for e in found[:-1]]
        return sorted(re.sub(r"#\d+|P\d|M\d", "", f"{e.action}{e.before}{e.after}") for e in found)

    seen = AuditEntry.objects.first().sequence
    material = make_material("acid", name="M1", density_kg_per_l=Decimal("1.5"))
    pallet = hall.pallets.create(code="P1")
    pallet.lines.create(material=material, quantity=5, unit="L").delete()
    pallet.lines.create(material=material, quantity=6, unit="L")
    whereabouts.put_at(pallet, 2.0, 3.0, 0.0)
    singly, seen = entries(), AuditEntry.objects.first().sequence
    for litres in (5, 6):
        head = "pallet,material,hazards,state,density,qty (L),x (m),y (m)"
        job(f"{head}\nP2,M2,acid,liquid,1.5,{litres},2,3").run(Answers())
    assert entries() == singly


def test_what_is_ambiguous_waits_for_an_answer(hall, job):
    upload = job("pallet;material;qty;x;y\nP;A;1,500;10;20")
    assert places(upload.run(Answers())) == [(2, "qty"), (2, "x"), (2, "y")]
    for mark, litres in ((",", Decimal("1.5")), (".", 1500)):
        upload.run(Answers(decimal_mark=mark, units=Units("L", "ft")))
        assert PalletLine.objects.get().quantity == litres
    assert hall.pallets.get().whereabouts.x_m == 3.048


def test_dates_are_repaired_only_when_asked(job):
    upload = job("pallet,material,qty,unit,CAS No.,PG\nP,A,8-Jan,gal,5/8/1975,lll")
    plan = upload.run(Answers())
    assert (plan.repairs, places(plan)) == (2, [(2, "CAS No."), (2, "qty")])
    upload.run(Answers(repair=True))
    line = PalletLine.objects.get()
    assert (line.quantity, line.material.cas, line.material.packing_group) == (
        0.125,
        "75-05-8",
        "III",
    )


def test_a_plan_that_has_changed_is_not_run(hall, job):
    upload = job(HEADER + GOOD)
    digest = upload.preview(Answers()).digest
    make_pallet(hall, "P1")
    assert "no longer what you were shown" in upload.run(Answers(), digest).problems[0].cause
    assert hall.pallets.count() == 1


def test_an_edit_between_checking_and_writing_is_seen(hall, job):
    class Raced(InventoryImporter):
        def prepare(self):
            super().prepare()
            hall.pallets.get_or_create(code="P1")

    assert not job(HEADER + GOOD, Raced).run(Answers()).problems
    assert [pallet.lines.count() for pallet in hall.pallets.all()] == [1, 1]


def test_a_moved_slot_takes_its_pallet_along(hall, job, bring):
    job("Bin,X (m),Y (m),Heading\nF1,5,5,90°", SlotImporter).run(Answers())
    bring("P,A,acid,,1,L,,,f1")
    [step] = job("slot,x (m),y (m)\nf1,8,5", SlotImporter).run(Answers()).changes
    where = hall.pallets.get().whereabouts
    assert (step.detail, where.x_m, where.heading_deg) == ("centre x: 5 m → 8 m", 8, 90)
    plan = job("slot,x (m),y (m)\nR-01-1,9,9\nA,99,1\nB,1,1\nb,2,2\nC,,", SlotImporter).run(
        Answers()
    )
    assert [problem.row for problem in plan.problems] == [2, 3, 5, 6]


def test_beacons_go_to_their_installation(hall, job):
    ceiling = make_installation(hall)
    upload = job("Anchor,x (m),y (m),Height (ft)\na001,1,0,10\n0042,2,2,10", BeaconImporter)
    assert upload.run(Answers()).summary == "Beacons: 1 added, 1 changed, 0 unchanged."
    assert ceiling.beacons.get(name="0042").z_m == 3.048
    assert not upload.run(Answers()).changes
    make_installation(hall, "Dock")
    assert places(upload.run(Answers())) == [(2, "installation"), (3, "installation")]


def test_a_row_of_totals_is_left_out(job):
    plan = job("material,density\nLye,1.5\nTotal,1.5", MaterialImporter).run(Answers())
    assert Material.objects.get().name == "Lye"
    assert "Rows left out as totals (1): 3" in plan.all_notes


def test_h_codes_only_suggest(job):
    text = "Name,Hazard statements,DOT class,LGK\nSolvent,h319; H225 Highly flammable,3,3"
    [step] = job(text, MaterialImporter).run(Answers()).changes
    material = Material.objects.get()
    assert step.detail.endswith("To confirm on its page: flammable ib")
    assert (material.h_codes, material.hazards, material.harmless) == ("H225 H319", [], False)
    assert (material.transport_classes, material.storage_class) == ("3", "3")


def test_a_person_chooses_among_sheets(job):
    file = io.BytesIO()
    with xlsxwriter.Workbook(file) as book:
        for name in ("May", "June"):
            sheet = book.add_worksheet(name)
            for row, cells in enumerate([["Stock"], ["Name", "Hazards"], [name, "acid"]]):
                sheet.write_row(row, 0, cells)
    assert "Several" in job(file.getvalue(), MaterialImporter).run(Answers()).problems[0].cause
    job(file.getvalue(), MaterialImporter, "June").run(Answers())
    assert Material.objects.get().name == "June"


def test_files_past_the_limits_are_refused(job):
    file = io.BytesIO()
    with zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("xl/workbook.xml", "x")
        archive.infolist()[0].file_size = 3 * 10**9
    for data, cause in [
        (HEADER + "P,A,,,1,L,,,\n" * (MAX_ROWS + 1), "limit of 10,000 rows"),
        (b"x" * (MAX_BYTES + 1), "limit of 10 MB"),
        (file.getvalue(), "unpacks to more"),
    ]:
        with pytest.raises(InputError, match=cause):
            job(data)
