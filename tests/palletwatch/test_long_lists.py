"""Pages and lists of a site with more rows than a page or a menu holds."""

import re
from datetime import UTC, datetime
from unittest.mock import patch

import pytest
from django.contrib import admin
from django.db import connection
from django.test.utils import CaptureQueriesContext
from django.urls import reverse

from benchmarks.pages.addresses import routes
from benchmarks.pages.seeding import seed
from tests import factories as make
from tests.warehouse.pages.browsing import send, signed_in
from tracking.models import TagBinding
from warehouse.models import AuditEntry, User, Whereabouts
from warehouse.pages import choosing, lists, paging
from warehouse.pages.display import url_of

pytestmark = pytest.mark.django_db


@pytest.fixture
def hall():
    return make.make_warehouse(time_zone="America/Chicago")


@pytest.fixture
def client():
    return signed_in(make.make_user("chief", is_superuser=True))


def test_no_list_takes_more_queries_for_more_rows(monkeypatch):
    hall = seed(pallets=50)
    client = signed_in(User.objects.get(username="root"))
    urls = [each.url for each in routes(hall) if each.name.endswith(("-list", "_changelist"))]
    urls = [url for url in urls if url and client.get(url).status_code == 200]
    assert len(urls) > 60

    def counts(rows):
        monkeypatch.setattr(lists, "PAGE_ROWS", rows)
        monkeypatch.setattr(admin.ModelAdmin, "list_per_page", rows)
        found = {}
        for url in urls:
            with CaptureQueriesContext(connection) as queries:
                client.get(url, {"limit": rows} if url.startswith("/api/") else {})
            found[url] = len(queries)
        return found

    few, many = counts(3), counts(12)
    assert {url: (few[url], count) for url, count in many.items() if count > few[url]} == {}


def test_the_admin_refuses_to_delete_what_is_in_use(hall, client):
    material = make.make_pallet(hall, "P").lines.get().material
    url = f"/admin/warehouse/material/{material.pk}/delete/"
    assert "while pallet lines refer" in client.post(url, {"post": "yes"}, follow=True).text


def numbers(page):
    return [int(each) for each in re.findall(r'/audit/(\d+)/"', page.text)]


def test_stretches_of_the_trail_hold_every_match_once_and_say_so(hall, client, monkeypatch):
    monkeypatch.setattr(paging, "STRETCH_ROWS", 4)
    for n in range(10):
        hall.vehicles.create(name=f"{'Odd' if n % 2 else 'Even'} {n}")
    url = reverse("auditentry-list", args=[hall.pk])
    first = "?object_type=vehicle&q=odd"
    stretches, query = [], first
    while query:
        page = client.get(url + query)
        assert "searches and sorts only numbers" in page.text
        stretches.append(numbers(page))
        older = re.search(r'href="([^"]+)">Older<', page.text)
        query = older and older[1].replace("&amp;", "&")
    odd = list(AuditEntry.objects.filter(object_name__startswith="Odd").values_list(flat=True))
    assert stretches == [odd[:2], odd[2:4], odd[4:]]
    assert numbers(client.get(f"{url}{first}&before=all")) == odd
    assert client.get(f"{url}{first}&format=csv").getvalue().count(b"vehicle.created") == 5


def test_the_days_of_the_trail_are_the_warehouses(hall, client):
    for name, hour, minute in [("Before", 5, 59), ("After", 6, 0)]:  # midnight in Chicago
        time = datetime(2025, 1, 2, hour, minute, tzinfo=UTC)
        with patch("django.utils.timezone.now", return_value=time):
            hall.vehicles.create(name=name)

    def found(**days):
        page = client.get(reverse("auditentry-list", args=[hall.pk]), days)
        return set(re.findall(r"\b(Before|After)\s*</td>", page.text))

    assert found(until="2025-01-01") == {"Before"}
    assert found(since="2025-01-02", until="2025-01-02") == {"After"}
    assert found(since="0001-01-01", until="9999-12-31") == {"Before", "After"}


def test_one_of_many_is_typed_by_name(hall, client, monkeypatch):
    monkeypatch.setattr(choosing, "MAX_MENU_CHOICES", 1)
    first, second = (hall.slots.create(name=f"<S{n}", x_m=2 * n, y_m=2) for n in (1, 2))
    make.make_warehouse("Other").slots.create(name="Elsewhere", x_m=2, y_m=2)
    url = url_of(make.make_pallet(hall, "P"), "move")
    page = client.get(url).text
    assert '<select name="slot"' not in page
    assert '<option value="&lt;S1">' in page
    assert "Elsewhere" not in page
    for text in ("Elsewhere", str(first.pk)):
        assert f"There is no slot {text}." in send(client, url, **{"slot-name": text}).text
    assert "no NUL" in send(client, url, **{"slot-name": "\0"}).text
    assert send(client, url, **{"slot-name": " <s2 "}).status_code == 302
    assert Whereabouts.objects.get().slot == second


def test_untouched_boxes_change_nothing_and_a_label_finds_its_pallet(hall, client, monkeypatch):
    monkeypatch.setattr(choosing, "MAX_MENU_CHOICES", 0)
    pallet = make.make_pallet(hall, "P")
    labelled = make.make_pallet(hall, "395212340000123454")
    binding = make.bind_tag(pallet, "T").bindings.get()
    last = AuditEntry.objects.first()
    for thing in (pallet, binding):
        assert send(client, url_of(thing, "edit")).status_code == 302
    assert AuditEntry.objects.first() == last
    send(client, url_of(binding, "edit"), **{"pallet-name": "]C100395212340000123454"})
    assert TagBinding.objects.get().pallet == labelled
