import base64
import json
import re
from pathlib import Path

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.urls import reverse
from PIL import Image

from tests import factories as make
from tests.tracking.layout.uploading import download, upload
from tests.warehouse.pages.browsing import signed_in
from tests.warehouse.test_plan_images import noise, saved
from tracking.layout import drafts
from tracking.layout.site_file import read_site
from warehouse import whereabouts
from warehouse.errors import InputError
from warehouse.models import AuditEntry, Warehouse

pytestmark = pytest.mark.django_db

MANUAL = Path(__file__).parents[3] / "docs/reference/site-file.md"


def example(**changes):
    return json.loads(re.search(r"```json\n(.*?)```", MANUAL.read_text(), re.S)[1]) | changes


def with_plan(image, size=None):
    site = example(plan_image=base64.b64encode(saved(image, "JPEG")).decode())
    width_px, height_px = size or image.size
    site["layout"]["plan"] = {"width_px": width_px, "height_px": height_px, "m_per_px": 0.01}
    return site


def encoded(site):
    return json.dumps(site).encode()


@pytest.fixture
def root():
    return make.make_user("root", is_superuser=True)


def add_warehouse(client, data, name=""):
    file = SimpleUploadedFile("site.json", data)
    return client.post(reverse("warehouse-import"), {"file": file, "name": name}, follow=True)


def test_a_file_makes_a_warehouse_whose_export_makes_an_equal_one(root):
    client = signed_in(root)
    add_warehouse(client, encoded(with_plan(noise(40))))
    first = Warehouse.objects.get()
    assert (first.name, first.time_zone, first.sprinklered) == ("North", "Europe/Berlin", True)
    assert (first.slots.count(), first.vehicles.get().load_offset_m) == (4 * 3 + 1, 1.2)
    assert first.installations.get().beacons.get(name="A1").fixed
    exported = download(client, first, "site")
    assert b'"id"' not in exported
    assert json.loads(exported)["plan_image"].startswith("iVBOR")  # a PNG
    add_warehouse(client, exported, "South")
    again = download(client, Warehouse.objects.get(name="South"), "site")
    assert again == exported.replace(b'"North"', b'"South"')


def test_a_new_warehouse_with_a_faulty_layout_keeps_it_as_a_draft(root):
    site = example()
    site["layout"]["installations"][0]["beacons"][0]["x_m"] = 900
    assert "still a draft" in add_warehouse(signed_in(root), encoded(site)).text
    hall = Warehouse.objects.get()
    assert (hall.racks.count(), len(drafts.open_draft(hall).layout.racks)) == (0, 1)


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"warehouse": {"name": "hall"}}, "already a warehouse"),
        ({"warehouse": {"name": "N", "time_zone": "Mars"}}, "time_zone: Value"),
        ({"vehicles": [{"name": "F", "load_offset_m": 99}]}, "Vehicle F, load_offset_m"),
    ],
)
def test_a_refused_file_leaves_no_warehouse(root, changes, message):
    make.make_warehouse("Hall")
    assert message in add_warehouse(signed_in(root), encoded(example(**changes))).text
    assert Warehouse.objects.count() == 1


def test_namesakes_are_kept_with_their_pallets_and_nothing_changes_before_publishing(root):
    hall, client = make.make_warehouse(), signed_in(root)
    rack = hall.racks.create(name="r1", x_m=3, y_m=3, bays=2)
    slot, pallet = rack.slots.order_by("name").first(), make.make_pallet(hall, "P")
    whereabouts.put_in_slot(pallet, slot)
    link = make.make_connection(make.make_installation(hall, "Ceiling"))
    before, site = drafts.published(hall), example()
    site["layout"]["racks"][0]["id"] = rack.pk + 7
    assert upload(client, hall, "site", encoded(site))[0]
    assert (drafts.published(hall), hall.vehicles.count()) == (before, 0)
    drafts.publish(hall, root, drafts.open_draft(hall).revision)
    assert (slot.contents.get().pallet, hall.racks.get().bays) == (pallet, 4)
    assert hall.installations.get().pk == link.installation_id


def test_a_no_break_space_makes_no_second_rack_or_vehicle(root):
    hall, site = make.make_warehouse(), example()
    rack = hall.racks.create(name="Row 1", x_m=3, y_m=3, bays=2)
    hall.vehicles.create(name="Forklift 1")
    site["layout"]["racks"][0]["name"], site["vehicles"][0]["name"] = "Row\xa01", "Forklift\xa01"
    assert upload(signed_in(root), hall, "site", encoded(site), with_settings="on")[0]
    assert drafts.open_draft(hall).layout.racks[0].id == rack.pk
    assert list(hall.vehicles.values_list("name", "load_offset_m")) == [("Forklift 1", 1.2)]


def test_a_warehouses_own_export_changes_nothing(root):
    hall, client = make.make_warehouse(), signed_in(root)
    for name, y_m in [("", 3), ("", 1), ("W", 4), ("W", 2)]:
        hall.walls.create(name=name, x1_m=1, y1_m=y_m, x2_m=5, y2_m=y_m)
    assert upload(client, hall, "site", download(client, hall, "site"))[0]
    walls = sorted(drafts.open_draft(hall).layout.walls, key=lambda wall: wall.id)
    assert walls == drafts.published(hall).walls


def test_a_draft_is_replaced_only_as_it_was_seen(root):
    hall, client, data = make.make_warehouse(), signed_in(root), encoded(example())
    ada, layout = make.make_user("ada"), drafts.published(hall)
    seen = drafts.save_draft(hall, ada, layout.model_copy(update={"ceiling_m": 11}), 0).revision
    now = drafts.save_draft(hall, ada, layout.model_copy(update={"ceiling_m": 12}), seen).revision
    for fields, message in [({}, "would be lost"), ({"replace": seen}, "has changed since")]:
        _, page = upload(client, hall, "site", data, **fields)
        assert message in page
        assert "last changed by ada" in page
    assert json.loads(download(client, hall, "site", of="draft"))["layout"]["ceiling_m"] == 12
    assert upload(client, hall, "site", data, replace=now)[0]
    assert drafts.open_draft(hall).layout.ceiling_m == 7


def test_settings_apply_when_asked_for_and_whole_or_not_at_all(root):
    hall, client = make.make_warehouse(), signed_in(root)
    hall.vehicles.create(name="Old")
    bad = example(vehicles=[{"name": ""}])
    assert not upload(client, hall, "site", encoded(bad), with_settings="on")[0]
    assert (drafts.open_draft(hall).revision, Warehouse.objects.get().sprinklered) == (0, False)
    assert upload(client, hall, "site", encoded(example()), with_settings="on")[0]
    hall.refresh_from_db()
    assert (hall.name, hall.sprinklered, hall.vehicles.count()) == ("Hall", True, 2)
    entry = AuditEntry.objects.get(action="warehouse.updated")
    assert (entry.actor, entry.route) == ("root", "import")


def test_a_plan_that_has_to_shrink_covers_the_same_floor():
    plan = read_site(encoded(with_plan(Image.new("L", (8192, 100))))).layout.plan
    assert (plan.width_px, plan.height_px, plan.m_per_px) == (4096, 50, 0.02)


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_a_file_saved_on_windows_reads_the_same(encoding):
    text = json.dumps(example(warehouse={"name": "Süd"}), ensure_ascii=False, indent=1)
    assert read_site(text.replace("\n", "\r\n").encode(encoding)) == read_site(text.encode())


@pytest.mark.parametrize(
    ("make_data", "message"),
    [
        (lambda: b"\r\n", "empty"),
        (lambda: b"beacon,x,y,z", "not a site file"),
        (lambda: saved(noise(16)), "not a site file"),
        (lambda: b'{"format": "other"}', "not a site file"),
        (lambda: b" " * 45_000_001, "limit of 45 MB"),
        (lambda: encoded(example())[:200], "cut short"),
        (lambda: b'{"a":' + b"[" * 100_000, "nested too deeply"),
        (lambda: b'{"a": 1, "a": 2}', '"a" twice'),
        (lambda: b'{"name": "S\xfcd"}', "not in UTF-8"),
        (lambda: encoded(example(version=2)), "version is 2"),
        (lambda: encoded(example(pallets=[])), "at 'pallets'"),
        (lambda: encoded(example(warehouse={"on_delay_s": float("nan")})), "on_delay_s"),
        (lambda: encoded(example(vehicles=[{"name": "F"}, {"name": "f"}])), "vehicle f twice"),
        (lambda: encoded(example(layout={})), "outline_m"),
        (lambda: encoded(example(plan_image="AAAA")), "both"),
        (lambda: encoded(with_plan(noise(16)) | {"plan_image": "é"}), "base64"),
        (lambda: encoded(with_plan(noise(16)) | {"plan_image": "PHN2Zy8+"}), "SVG"),
        (lambda: encoded(with_plan(noise(40), (40, 20))), "another shape"),
    ],
)
def test_a_bad_file_is_refused_with_its_cause(make_data, message):
    with pytest.raises(InputError, match=message):
        read_site(make_data())
