from dataclasses import replace

import pytest
from django.urls import reverse

from compliance import rulebook
from compliance.judge import judge
from compliance.packs import read_pack
from tests import factories as make
from tests.warehouse.pages.browsing import signed_in
from warehouse.models import Material

pytestmark = pytest.mark.django_db


@pytest.fixture
def hall():
    return make.make_warehouse(sprinklered=True)


@pytest.fixture
def officer(hall):
    return signed_in(make.make_user("olga", hall, "officer"))


def change(client, hall, pack, action):
    url = f"{reverse('pack-change', args=[hall.pk])}?pack={pack}&do={action}"
    return client.post(url, {"reason": ""}, follow=True)


def test_a_pack_is_judged_once_added_and_gone_once_removed(hall, officer):
    make.make_pallet(hall, "A", "acid", 600, at=(2, 2))
    make.make_pallet(hall, "B", "base", 500, at=(30, 2))
    asked = officer.get(reverse("pack-change", args=[hall.pk]), {"pack": "ifc", "do": "add"})
    assert "1 alarm would open" in asked.text
    assert "1,100 gal" in asked.text
    assert not hall.rules.filter(pack="ifc")
    assert "Edited" not in change(officer, hall, "ifc", "add").text
    judge(hall.pk)
    assert "1,100 gal" in hall.alarms.get(cleared_at=None).message
    change(officer, hall, "ifc", "remove")
    judge(hall.pk)
    assert set(hall.rules.values_list("pack", flat=True)) == {"baseline"}
    assert not hall.alarms.filter(cleared_at=None)


def test_the_last_rules_stay(hall, officer):
    assert "would leave no rule" in change(officer, hall, "baseline", "remove").text
    assert hall.rules.count() == 3


def test_an_update_keeps_edits(hall, officer, monkeypatch):
    _, edited, renamed, dropped = rulebook.add_pack(hall, "ifc")
    edited.settings["distance"] = "30"
    edited.save()
    renamed.name = "Our name"
    renamed.save()
    old = read_pack("ifc")
    new = replace(old, version=2, specs=[replace(s, citation="New") for s in old.specs[:3]])
    monkeypatch.setattr(rulebook, "read_pack", lambda name: new)
    assert f"not updated: {edited.name}" in change(officer, hall, "ifc", "update").text
    held = {rule.pk: rule for rule in hall.rules.filter(pack="ifc")}
    assert (held[edited.pk].settings["distance"], held[edited.pk].pack_version) == ("30", 1)
    assert (held[renamed.pk].name, held[renamed.pk].citation) == ("Our name", "New")
    assert len(held) == 3
    assert dropped.pk not in held


def test_stated_classes_reach_the_judge(hall):
    rulebook.add_pack(hall, "trgs510")
    make.make_material("acid", storage_class="6.2")
    make.make_pallet(hall, "A", "acid", 1, at=(2, 2))
    make.make_pallet(hall, "B", "base", 1, at=(30, 2))
    judge(hall.pk)
    assert "storage class 6.2" in hall.alarms.get().message


def test_the_material_form_classes_a_liquid(officer):
    typed = {"name": "Ether", "state": "liquid", "hazards": ["flammable"], "flash_point": "-40"}
    typed["transport_classes"] = "3 (6,1)"
    assert "the class depends on it" in officer.post(reverse("material-add"), typed).text
    officer.post(reverse("material-add"), typed | {"boiling_point": "97"})
    ether = Material.objects.get()
    assert (ether.hazards, ether.transport_classes) == (["flammable ia"], "3; 6.1")
