import html
import re

import pytest

from tests.tracking.layout.drafting import Editor, edit, furnished_hall
from tracking.layout import drafts
from tracking.models import Beacon
from warehouse import tokens
from warehouse.models import ApiToken, User


@pytest.fixture
def hall(db):
    return furnished_hall()


@pytest.fixture
def ada(hall):
    return Editor(hall)


def patch_rack(client, hall, **values):
    token = tokens.issue(ApiToken(user=User.objects.get(username="ada"), name="T", scope="write"))
    url, headers = f"/api/v1/racks/{hall.racks.get().pk}/", {"Authorization": f"Bearer {token}"}
    response = client.patch(url, values, content_type="application/json", headers=headers)
    assert response.status_code == 200


def conflicts_page(editor):
    text = editor.client.get(editor.url("conflicts")).text
    return html.unescape(text), sorted(set(re.findall(r'name="([0-9a-f]{24})"', text)))


@pytest.mark.parametrize("step", ["draft", "publish", "discard"])
def test_a_step_on_a_draft_that_another_changed_is_refused(hall, ada, step):
    ada.save()
    bob = Editor(hall, "bob")
    bob.layout["ceiling_m"] = 9
    bob.save()
    assert ada.post(step, layout=ada.layout) == 409
    assert ada.error.startswith("bob changed the draft at ")
    assert (drafts.open_draft(hall).layout.ceiling_m, drafts.published(hall).ceiling_m) == (9, 8)


def test_a_tab_opened_before_a_publication_cannot_undo_it(hall, ada):
    bob = Editor(hall, "bob")
    bob.layout["ceiling_m"] = 9
    bob.publish()
    assert ada.save() == 409
    assert "has changed since you opened it" in ada.error


def test_a_revision_is_never_used_twice(hall, ada):
    ada.save()
    bob = Editor(hall, "bob")
    bob.post("discard")
    bob.save()
    assert ada.save() == 409


def test_edits_made_outside_the_draft_are_kept(hall, ada, client):
    ada.beacons[0]["x_m"] = 2
    ada.save()
    patch_rack(client, hall, levels=3)
    edit(Beacon.objects.get(name="A002"), x_m=38)
    hall.zones.get().delete()
    hall.slots.create(name="F9", x_m=1, y_m=1)
    assert ada.publish() == 200
    assert [beacon.x_m for beacon in Beacon.objects.all()] == [2, 38, 40, 0]
    assert (hall.racks.get().levels, hall.zones.count(), hall.slots.count()) == (3, 0, 14)


@pytest.mark.parametrize(("side", "rack"), [("draft", (11, 2)), ("published", (10, 3))])
def test_an_item_changed_on_both_sides_waits_for_a_choice(hall, ada, client, side, rack):
    ada.layout["racks"][0]["x_m"] = 11
    ada.layout["ceiling_m"] = 9
    ada.save()
    patch_rack(client, hall, levels=3)
    assert ada.publish() == 409
    assert "Rack R: changed in this draft, and meanwhile changed outside it." in ada.error
    assert ada.problems[0]["url"] == ada.url("conflicts")
    text, [key] = conflicts_page(ada)
    assert "x 11 m, levels 2" in text
    assert "x 10 m, levels 3" in text
    assert ada.client.post(ada.url("conflicts"), {key: side}).status_code == 302
    ada.open()
    assert ada.publish() == 200
    assert (hall.racks.values_list("x_m", "levels").get(), ada.layout["ceiling_m"]) == (rack, 9)


def test_a_choice_does_not_cover_a_later_edit(hall, ada):
    ada.layout["racks"] = []
    ada.save()
    edit(hall.racks.get(), levels=3)
    _, [key] = conflicts_page(ada)
    edit(hall.racks.get(), levels=4)
    assert ada.client.post(ada.url("conflicts"), {key: "draft"}).status_code == 200
    assert ada.publish() == 409
    assert "Rack R: deleted in this draft" in ada.error


def test_an_item_deleted_outside_comes_back_only_by_choice(hall, ada):
    ada.layout["zones"][0]["name"] = "<b>Bay</b>"
    ada.save()
    hall.zones.get().delete()
    assert ada.publish() == 409
    assert "<b>Bay" not in ada.client.get(ada.url("conflicts")).text
    ada.client.post(ada.url("conflicts"), {conflicts_page(ada)[1][0]: "draft"})
    ada.open()
    assert ada.publish() == 200
    assert hall.zones.get().name == "<b>Bay</b>"
