from django.urls import reverse

from hardware import strangers
from hardware.models import Stranger
from tests import factories
from tests.warehouse.pages.browsing import send
from tracking.models import Beacon, Tag


def listed(site):
    return sorted(row.name for row in strangers.listed(site.warehouse).filter(ignored=False))


def address(site, action, name):
    pk = Stranger.objects.get(name=name).pk
    return reverse(f"stranger-{action}", args=[site.warehouse.pk, pk])


def test_a_tag_is_adopted_with_one_click_and_then_heard(site):
    site.report(5, tag="New")
    site.report(5, tag="NEW", after_s=20)
    assert listed(site) == ["New"]
    client = site.client()
    url = address(site, "adopt", "New")
    assert f'action="{url}"' in client.get(reverse("stranger-list", args=[site.warehouse.pk])).text
    client.post(url, {"csrfmiddlewaretoken": ""})
    site.report(5, tag="New")
    assert listed(site) == []
    assert Tag.objects.get(name="New").states.exists()


def test_a_beacon_needs_its_coordinates(site):
    site.send({"tag": "T1", "beacon": "B9", "range": 4})
    client, url = site.client(), address(site, "adopt", "B9")
    assert "required" in send(client, url).text
    assert listed(site) == ["B9"]
    send(client, url, x_m="1", y_m="2", z_m="3")
    assert Beacon.objects.values_list("x_m", "y_m", "z_m").get(name="B9") == (1, 2, 3)
    assert listed(site) == []


def test_one_that_is_ignored_or_added_by_hand_leaves_the_list(site):
    site.send([{"tag": name, "x": 1, "y": 1} for name in ("Theirs", "Ours")])
    site.client().post(address(site, "ignore", "Theirs"))
    factories.bind_tag(factories.make_pallet(site.warehouse, "P2"), "ours")
    site.report(5, tag="Theirs", after_s=20)
    assert listed(site) == []


def test_passing_phones_neither_show_nor_push_out_a_tag_that_stays(site):
    site.report(5, tag="Ranging")
    for step in range(8):
        names = ["Stays"] + [f"phone {step}-{n}" for n in range(150)]
        site.send([{"tag": name, "beacon": "A001", "rssi": -70} for name in names], after_s=10)
        site.report(5, tag="Ranging", after_s=0)
    assert listed(site) == ["Ranging", "Stays"]
    assert Stranger.objects.count() == strangers.MAX_STRANGERS
