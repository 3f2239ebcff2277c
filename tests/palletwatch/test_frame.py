"""What surrounds every page: the menus, the error pages, and a wall display's session."""

import re

import pytest
from django.test import Client
from django.urls import reverse

from palletwatch import health
from tests import factories as make
from tests.warehouse.pages.browsing import signed_in

pytestmark = pytest.mark.django_db


def bar(client, url):
    return re.search(r'<nav class="navbar.*?</nav>', client.get(url).text, re.S)[0]


@pytest.mark.parametrize(
    ("role", "offered", "withheld"),
    [
        ("viewer", "Pallets", "Driver&#x27;s page"),
        ("driver", "Driver&#x27;s page", "Import a sheet"),
        ("officer", "Import a sheet", "Set up hardware"),
        ("administrator", "Set up hardware", "People"),
    ],
)
def test_a_role_is_offered_only_pages_that_it_may_open(role, offered, withheld):
    hall = make.make_warehouse()
    client = signed_in(make.make_user("someone", hall, role))
    menus = bar(client, reverse("health", args=[hall.pk]))
    assert f">{offered}<" in menus
    assert f">{withheld}<" not in menus
    for url in set(re.findall(r'href="([^"]+)"', menus)):
        assert client.get(url, follow=True).status_code == 200, url


@pytest.mark.parametrize(
    ("route", "marked"),
    [
        ("live-map", ["Live map"]),
        ("alarm-list", ["Alarms"]),
        ("pallet-add", ["Stock", "Pallets"]),
        ("taghealth-list", ["Tracking", "Device health"]),
        ("stranger-list", ["Tracking", "Unknown devices"]),
        ("keptreport-list", ["Compliance", "Reports"]),
        ("warehouse-edit", []),
    ],
)
def test_the_current_place_is_marked(route, marked):
    hall = make.make_warehouse()
    client = signed_in(make.make_user("someone", hall, "administrator"))
    menus = bar(client, reverse(route, args=[hall.pk]))
    assert re.findall(r' active"[^>]*>([^<]+)', menus) == marked


def test_each_error_page_says_what_to_do(monkeypatch):
    hall = make.make_warehouse()
    client = Client(enforce_csrf_checks=True, raise_request_exception=False)
    client.force_login(make.make_user("someone", hall))
    monkeypatch.setattr(health, "problems", lambda *_: [])
    answers = [
        (client.get("/", headers={"Host": "new.example"}), 400, "PALLETWATCH_HOSTS"),
        (client.get(reverse("zone-add", args=[hall.pk])), 403, "give you a higher role"),
        (client.post(reverse("logout")), 403, "reload the page"),
        (client.get("/nowhere/"), 404, "use the search box"),
    ]
    monkeypatch.setattr(health, "problems", lambda *_: 1 / 0)
    answers.append((client.get(reverse("health", args=[hall.pk])), 500, "do not assume"))
    for answer, status, advice in answers:
        assert (answer.status_code, advice in answer.text) == (status, True), advice


@pytest.mark.parametrize(("role", "is_renewed"), [("viewer", True), ("officer", False)])
def test_the_live_map_renews_only_a_session_that_can_change_nothing(role, is_renewed):
    hall = make.make_warehouse()
    client = signed_in(make.make_user("wall", hall, role))
    url = reverse("live-map", args=[hall.pk])
    client.get(url)
    sessions = client.session.model.objects
    before = sessions.get().expire_date
    client.head(url)
    assert (sessions.get().expire_date > before) is is_renewed
