import hashlib
import re

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile

from tests.factories import make_installation, make_material, make_user, make_warehouse
from tests.warehouse.pages.browsing import _Fields, send, signed_in
from warehouse.models import AuditEntry, Material, PalletLine
from warehouse.models.files import MAX_PDF_BYTES
from warehouse.pages.display import url_of
from warehouse.starter import CHEMICALS

pytestmark = pytest.mark.django_db

PDF = b"%PDF-1.4\n1 0 obj<<>>endobj\n%%EOF\n"


@pytest.fixture
def hall():
    return make_warehouse()


@pytest.fixture
def boss(hall):
    return signed_in(make_user("boss", hall, "administrator"))


def upload(client, url, content):
    return client.post(url, {"file": SimpleUploadedFile("s.csv", content)})


def answer(client, url, page, *, confirm=False, **typed):
    fields = _Fields()
    fields.feed(page.text)
    if confirm:
        typed["confirm"] = re.search(r'name="confirm" value="(\w+)"', page.text)[1]
    return client.post(url, fields.values | typed, follow=True)


def test_own_headings_are_mapped_and_then_confirmed(hall, boss):
    url = f"/w/{hall.pk}/import/"
    page = upload(boss, url, b"Stock\n\nSkid;Stuff;On hand (lbs)\nP;<i>Lye;5\n")
    assert "Choose the column that holds “pallet”" in page.text
    page = answer(boss, url, page, column_pallet=0, column_material=1, column_quantity=2)
    assert "add 5 lb of &lt;i&gt;Lye" in page.text
    assert not PalletLine.objects.exists()
    assert "Pallets: 1 added" in answer(boss, url, page, confirm=True, reason="Count").text
    entry = AuditEntry.objects.first()
    assert (entry.actor, entry.route, entry.reason) == ("boss", "import", "Count")
    assert "imported already" in answer(boss, url, page, confirm=True).text


@pytest.mark.parametrize("kind", ["inventory", "materials", "slots", "beacons"])
def test_a_template_imports_as_it_is(hall, boss, kind):
    make_installation(hall).beacons.all().delete()
    url = f"/w/{hall.pk}/import/?kind={kind}"
    page = upload(boss, url, boss.get(url + "&template").content)
    assert "1 added" in answer(boss, url, page, confirm=True).text
    assert AuditEntry.objects.first().route == "import"


def test_an_upload_is_its_owners_and_slots_are_an_administrators(hall, boss):
    url, officer = f"/w/{hall.pk}/import/", signed_in(make_user("olga", hall, "officer"))
    page = upload(boss, url, b"pallet,material,qty\nP,Lye,5 L")
    assert "no longer kept" in answer(officer, url, page, confirm=True).text
    assert officer.get(url + "?kind=slots").status_code == 403


def test_the_starter_catalogue_is_marked_until_confirmed(boss):
    make_material("toxic", name="acetone")
    for _ in range(2):
        boss.post("/materials/starter/", {"reason": ""})
    assert Material.objects.filter(model_labelled=True).count() == len(CHEMICALS) - 1
    toluene = Material.objects.get(name="Toluene")
    assert "are model-labelled" in boss.get(url_of(toluene)).text
    send(boss, url_of(toluene, "confirm"))
    assert Material.objects.get(pk=toluene.pk, model_labelled=False).hazards == ["flammable ib"]


def test_an_open_suggestion_is_ticked_as_its_parent(boss):
    material = Material.objects.create(name="Mix", h_codes="H225+H314")
    assert "acid or base" in boss.get(url_of(material, "confirm")).text
    assert Material.objects.get().name in boss.get("/materials/?confirm=unknown").text
    send(boss, url_of(material, "confirm"))
    assert Material.objects.get().hazards == ["corrosive", "flammable ib"]


def test_a_data_sheet_is_checked_audited_and_guarded(hall, boss):
    material = make_material("acid")
    attach, download = url_of(material, "attach"), url_of(material, "sheet")
    bad = {b"<html>": "not a PDF", PDF[:20]: "cut short", PDF + b" " * MAX_PDF_BYTES: "limit of"}
    for content, cause in bad.items():
        assert cause in upload(boss, attach, content).text
    upload(boss, attach, PDF)
    assert AuditEntry.objects.first().after_values["sha256"] == hashlib.sha256(PDF).hexdigest()
    response = signed_in(make_user("v", hall)).get(download)
    assert response.getvalue() == PDF
    assert response["Content-Disposition"].startswith("attachment")
    assert signed_in(make_user("outsider")).get(download).status_code == 404
