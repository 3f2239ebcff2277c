"""The survey, the periods and the sheet, as an administrator uses them."""

import re

import pypdfium2
import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.urls import reverse

from compliance.reports.document import Plan, Table
from palletwatch.installation_sheet import document
from tests import factories as make
from tests.warehouse.pages.browsing import send, signed_in
from tracking.layout import drafts
from tracking.layout.document import Beacon, Installation, Layout
from warehouse.jobs import running
from warehouse.units import UnitSystem

pytestmark = pytest.mark.django_db

KNOWN = ["A001", "A002", "A003"]
# A004 is drawn at (0, 20), and hangs at (4, 15).
RANGES = "from,to,range\nA004,A001,15.524\nA004,A002,39.000\nA004,A003,36.346\n"


@pytest.fixture
def hall():
    hall = make.make_warehouse(units="us")
    make.make_installation(hall, filter="doppler")
    return hall


@pytest.fixture
def admin(hall):
    return make.make_user("admin", hall, "administrator")


@pytest.fixture
def client(admin):
    return signed_in(admin)


def url(name, hall):
    return reverse(f"layout-{name}", args=[hall.pk])


def drafted(hall):
    return drafts.open_draft(hall).layout.installations[0].beacons


def edit(hall, admin, **values):
    draft = drafts.open_draft(hall)
    for name, value in values.items():
        setattr(draft.layout.installations[0].beacons[0], name, value)
    drafts.save_draft(hall, admin, draft.layout, draft.revision)


def solved(hall, client, **typed):
    answer = send(client, url("survey", hall), known=KNOWN, unit="m", **typed)
    running.run(hall.jobs.get().pk)
    return answer.url


def pdf_text(client, hall):
    content = client.get(url("sheet", hall), {"format": "pdf"}).content
    pages = pypdfium2.PdfDocument(content)
    return " ".join(" ".join(page.get_textpage().get_text_range().split()) for page in pages)


def test_a_survey_is_shown_in_feet_and_goes_to_the_draft_alone(hall, client):
    result = solved(hall, client, file=SimpleUploadedFile("r.csv", RANGES.encode("utf-16")))
    assert re.search(r"Solved</td>.*?>13\.12<.*?>49\.21<", client.get(result).text)
    assert drafts.open_draft(hall).revision == 0
    client.post(result, {"apply": "1"})
    assert (drafted(hall)[3].x_m, drafted(hall)[3].y_m) == pytest.approx((4, 15), abs=0.002)
    assert hall.installations.get().beacons.get(name="A004").y_m == 20


def test_a_survey_of_beacons_that_have_since_moved_is_not_applied(hall, admin, client):
    result = solved(hall, client, pasted=RANGES)
    edit(hall, admin, x_m=1)
    assert "Solve it again" in client.post(result, {"apply": "1"}, follow=True).text
    assert drafted(hall)[3].y_m == 20


def test_a_survey_that_fixes_nothing_offers_nothing(hall, client):
    text = client.get(solved(hall, client, pasted="from,to,range\nA004,A001,15\nA001,A002,40")).text
    assert "Too few ranges fix A004" in text
    assert 'name="apply"' not in text


def test_a_refusal_keeps_what_was_pasted(hall, client):
    text = send(client, url("survey", hall), known=KNOWN, pasted=RANGES + "A004,B9,5").text
    assert "is no beacon of this installation" in text
    assert "A004,A003,36.346" in text
    assert not hall.jobs.exists()


def test_assigned_periods_reach_the_draft_and_the_sheet(hall, client):
    assert "no period yet: A001, A002, A003, A004" in pdf_text(client, hall)
    send(client, url("periods", hall), apply="1", first_ms=500.125)
    assert {each.period_s for each in drafted(hall)} == {0.500125, 0.505125, 0.510125, 0.515125}
    text = pdf_text(client, hall)
    assert f"A003 131.23 65.62 19.69 {drafted(hall)[2].period_s * 1000:.3f}" in text
    assert "This is a draft" in text
    assert "no period yet" not in text


def test_too_few_periods_or_a_stale_page_change_nothing(hall, admin, client):
    text = send(client, url("periods", hall), apply="1", count=2, reach_m=100).text
    assert "Allow 4 periods" in text
    edit(hall, admin, x_m=1)
    assert "after you opened it" in send(client, url("periods", hall), apply="1", revision=0).text
    assert not any(each.period_s for each in drafted(hall))


def test_a_room_with_too_few_or_too_many_beacons_is_named(hall, admin, client):
    layout = drafts.open_draft(hall).layout
    more = [Beacon(name=f"B{i}", x_m=2 * i, y_m=5, z_m=3, room="Long") for i in range(17)]
    layout.installations[0].beacons += more
    drafts.save_draft(hall, admin, layout, 0)
    text = send(client, url("periods", hall)).text
    assert "only 4 of the 5 beacons" in text
    assert "has 17 beacons. The filter follows 16" in text


def test_a_viewer_prints_only_what_is_published(hall, admin):
    edit(hall, admin, name="Unpublished")
    viewer = signed_in(make.make_user("viewer", hall))
    assert "A001 0 0 19.69" in pdf_text(viewer, hall)
    assert viewer.get(url("sheet", hall), {"of": "draft"}).status_code == 403


def test_the_page_keeps_letters_that_the_pdf_lacks_and_says_so(hall, admin, client):
    assert "Print this page" not in client.get(url("sheet", hall)).text
    edit(hall, admin, name="东门")
    text = client.get(url("sheet", hall)).text
    assert "东门" in text
    assert "Print this page" in text


def test_each_of_200_beacons_is_labelled_once_in_the_part_that_its_row_names():
    beacons = [Beacon(name=f"B{i}", x_m=i % 20 * 5, y_m=i // 20 * 5, z_m=6) for i in range(200)]
    layout = Layout(
        outline_m=[[0, 0], [300, 0], [0, 200]], installations=[Installation(beacons=beacons)]
    )
    blocks = document(layout, 0, UnitSystem.METRIC).blocks
    marks = [
        (mark.label, plan.title.split()[-1], mark.x_m, mark.y_m)
        for plan in blocks
        if isinstance(plan, Plan)
        for mark in plan.marks
        if mark.label
    ]
    rows = [row[:4] for table in blocks if isinstance(table, Table) for row in table.rows]
    assert sorted(marks) == sorted(rows)
    assert [(name, x, y) for name, _, x, y in rows] == [(b.name, b.x_m, b.y_m) for b in beacons]


def test_markup_in_a_name_stays_text(hall, admin, client):
    edit(hall, admin, name="<i>x", room="<i>x")
    pages = [client.get(url(name, hall)) for name in ("survey", "sheet")]
    for page in (*pages, send(client, url("periods", hall))):
        assert "&lt;i&gt;x" in page.text
        assert not re.search("<i>x| style=", page.text)
