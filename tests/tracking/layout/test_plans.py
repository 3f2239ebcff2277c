import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.urls import reverse
from django.utils import timezone

from palletwatch.request_limits import MAX_PAGE_BYTES
from tests import factories as make
from tests.tracking.layout.uploading import upload
from tests.warehouse.pages.browsing import signed_in
from tests.warehouse.test_plan_images import BLUE, opened, pdf
from tracking.layout import drafts, plans, site_file
from tracking.layout.document import Plan
from tracking.models import LayoutAids
from warehouse import plan_images
from warehouse.plan_images import Raster

pytestmark = pytest.mark.django_db


def send(hall, client, data, **fields):
    url = reverse("layout-plan-upload", args=[hall.pk])
    return client.post(url, {"file": SimpleUploadedFile("plan.png", data), **fields})


def test_a_plan_is_read_by_content_and_shown_to_members_only():
    hall, other = make.make_warehouse(), make.make_warehouse("Other")
    answer = send(hall, signed_in(make.make_user("a", hall, "administrator")), pdf(), page=2).json()
    shown = signed_in(make.make_user("v", hall)).get(answer["url"])
    assert (shown["Content-Type"], answer["width_px"], answer["height_px"]) == (
        "image/png",
        4096,
        512,
    )
    assert opened(shown.content).getpixel((9, 500)) == BLUE
    stranger = signed_in(make.make_user("s", other, "administrator"))
    for url in (answer["url"], reverse("layout-plan", args=[other.pk, answer["image"]])):
        assert stranger.get(url).status_code == 404


@pytest.mark.parametrize(
    ("data", "page", "message"),
    [(b"<svg/>", "", "SVG"), *((b"x", page, "whole number") for page in ("0", "²", "9" * 5000))],
    ids=range(4),
)
def test_a_refusal_is_json_and_stores_nothing(data, page, message):
    hall = make.make_warehouse()
    response = send(hall, signed_in(make.make_user("a", hall, "administrator")), data, page=page)
    assert (response.status_code, hall.plan_images.count()) == (400, 0)
    assert message in response.json()["error"]


def test_the_draft_survives_oversized_and_disguised_uploads():
    hall = make.make_warehouse()
    user = make.make_user("a", hall, "administrator")
    layout = drafts.published(hall).model_copy(update={"ceiling_m": 11})
    client, before = signed_in(user), drafts.save_draft(hall, user, layout, 0)
    assert "limit of 25 MB" in send(hall, client, pdf().ljust(25_000_001)).json()["error"]
    assert "is a program" in send(hall, client, b"MZ\x90\0").json()["error"]
    assert "not a site file" in upload(client, hall, "site", pdf(), replace=before.revision)[1]
    assert "10 MB" in upload(client, hall, "beacons", b"beacon,x,y,z".ljust(11_000_000))[1]
    assert drafts.open_draft(hall) == before


def test_the_largest_files_fit_in_a_request():
    assert plan_images.MAX_STORED_BYTES * 4 / 3 < site_file.MAX_BYTES < MAX_PAGE_BYTES
    assert plan_images.MAX_STORED_BYTES < plan_images.MAX_BYTES < MAX_PAGE_BYTES


def test_unused_images_go_when_old_or_many_and_used_ones_stay():
    hall, other = make.make_warehouse(), make.make_warehouse("Other")

    def keep(text, where=hall):
        image = plans.keep(where, Raster(text.encode(), 20, 20))
        return Plan(image=image.sha256, width_px=20, height_px=20)

    def kept(where=hall):
        return {bytes(each.png).decode() for each in where.plan_images.all()}

    LayoutAids.objects.create(warehouse=hall, plan=keep("published").model_dump())
    layout = drafts.published(hall).model_copy(update={"plan": keep("drafted")})
    drafts.save_draft(hall, make.make_user("a"), layout, 0)
    keep("old"), keep("old", other), keep("sent again")
    for where in (hall, other):
        where.plan_images.update(uploaded_at=timezone.now() - plans.GRACE)
    keep("sent again")
    assert (kept(), kept(other)) == ({"published", "drafted", "sent again"}, {"old"})
    for number in range(12):
        keep(str(number))
    assert kept() == {"published", "drafted", *map(str, range(2, 12))}
