import re
import time

import pytest

from compliance.judge import judge
from tests.factories import make_material, make_pallet, make_user, make_warehouse
from tests.warehouse.pages.browsing import send, signed_in
from warehouse import whereabouts
from warehouse.models import Rack
from warehouse.pages.display import url_of

pytestmark = pytest.mark.django_db


@pytest.fixture
def hall():
    hall = make_warehouse()
    Rack.objects.create(warehouse=hall, name="R", x_m=0, y_m=5, bays=20, levels=2)
    whereabouts.put_in_slot(make_pallet(hall, "ACID"), hall.slots.first())
    make_pallet(hall, "LYE", "base", at=(5, 8))
    make_pallet(hall, "SODA", "base", at=(11, 8))
    judge(hall.pk)
    return hall


@pytest.fixture
def officer(hall):
    return signed_in(make_user("olga", hall, "officer"))


def offered(response):
    return re.findall(r'action="([^"]+/put-away/)".*?name="slot" value="(\d+)"', response.text)


def test_the_first_offer_is_for_the_last_mover_and_clears_the_alarm(hall, officer):
    alarm = hall.alarms.get()
    url, slot = offered(officer.get(url_of(alarm)))[0]
    assert url == url_of(hall.pallets.get(code="LYE"), "put-away")
    assert hall.slots.get(pk=slot).name == "R-08-1"
    assert officer.post(url, {"slot": slot, "alarm": alarm.pk}).url == url_of(alarm)
    judge(hall.pk)
    assert not hall.alarms.active().exists()


def test_an_outdated_offer_is_refused(hall, officer):
    url, slot = offered(officer.get(url_of(hall.alarms.get())))[0]
    make_pallet(hall, "MORE", at=(9, 2))
    assert "was not recorded" in officer.post(url, {"slot": slot}, follow=True).text
    assert not hall.slots.get(pk=slot).contents.exists()


def test_a_tagged_pallet_has_no_button(hall, officer):
    lye = hall.pallets.get(code="LYE")
    sighting = whereabouts.Sighting(time.time(), lye.pk, None, 4, 8, 0, 0, 0, 0.1)
    whereabouts.record_sightings(hall.pk, [sighting])
    page = officer.get(url_of(hall.alarms.get())).text
    assert "Its tag will report" in page
    assert url_of(lye, "put-away") not in page


def test_no_move_helps_a_total(hall, officer):
    make_pallet(hall, "TANK", gal=900, at=(39, 19))
    judge(hall.pk)
    page = officer.get(url_of(hall.alarms.get(kind="quantity")))
    assert "No move within the warehouse can help" in page.text
    assert not offered(page)


def test_the_map_shades_and_explains(hall, officer):
    url = url_of(hall.pallets.get(code="LYE"), "where")
    counts = {name: count for name, _, count in officer.get(url).context["legend"]}
    assert counts == {"allowed": 13, "doubtful": 1, "forbidden": 5, "taken": 1}
    for query, answer in [
        ("x=10&y=10", "from pallet LYE"),
        ("x=100&y=10", "May go here"),
        ("x=-5&y=1e300", "outside"),
        ("x=nan&y=1", "Click a slot"),
        (f"slot={hall.slots.first().pk}", "taken by ACID"),
        ("slot=99999", "no slot with"),
    ]:
        assert answer in officer.get(f"{url}?why=1&{query}").text, query


def test_a_delivery_is_judged_and_not_stored(hall, officer):
    url, acid = f"/w/{hall.pk}/put-away/", make_material("acid").pk
    query = {"form-TOTAL_FORMS": 2, "form-INITIAL_FORMS": 0, "length_m": 4, "width_m": 3.3}
    assert "at least one material" in officer.get(url, query).text
    query |= {"form-0-material": acid, "form-0-unit": "gal"}
    assert officer.get(url, query | {"form-0-quantity": 780}).context["offers"]
    assert "No move within" in officer.get(url, query | {"form-0-quantity": 781}).text
    assert "greater than or equal" in officer.get(url, query | {"form-0-quantity": -1}).text
    assert hall.pallets.count() == 3


@pytest.mark.parametrize(
    ("action", "typed", "expected"),
    [
        ("edit", {"setting_distance": "40"}, (1, 0)),
        ("edit", {"setting_distance": "2"}, (0, 1)),
        ("edit", {"name": "Renamed"}, (0, 0)),
        ("edit", {"enabled": ""}, (0, 1)),
        ("delete", {"confirmed": ""}, (0, 1)),
        ("add", {"name": "Little", "setting_hazard": "base", "setting_limit": "300"}, (1, 0)),
    ],
)
def test_the_preview_is_what_the_judge_then_does(hall, officer, action, typed, expected):
    url = f"/w/{hall.pk}/rules/add/?kind=quantity"
    if action != "add":
        url = url_of(hall.rules.get(name="Acid away from base"), action)
    rules, before = list(hall.rules.values()), set(hall.alarms.active())
    preview = send(officer, url, **typed).context
    assert list(hall.rules.values()) == rules
    assert send(officer, url, **typed | {"confirmed": preview["digest"]}).status_code == 302
    judge(hall.pk)
    after, effects = set(hall.alarms.active()), preview["effects"]
    assert {each.message for each in effects.opens} == {each.message for each in after - before}
    assert set(effects.closes) == before - after
    assert (len(effects.opens), len(effects.closes)) == expected


def test_a_preview_that_no_longer_holds_is_shown_again(hall, officer):
    url = url_of(hall.rules.get(name="Acid away from base"), "edit")
    digest = send(officer, url, setting_distance="40").context["digest"]
    make_pallet(hall, "LATE", "base", at=(10, 2))
    assert "2 alarms would open" in send(officer, url, setting_distance="40", confirmed=digest).text
