"""What holds for every page. Who may open which is in security/test_every_route.py."""

import re
from copy import deepcopy
from types import SimpleNamespace

import pytest
from django.contrib import admin
from django.db import connection
from django.test.utils import CaptureQueriesContext
from django.urls import reverse

from palletwatch import pages
from tests import factories as make
from tests.palletwatch.furnishing import MARKUP, stock, undone
from tests.warehouse.pages.browsing import send, signed_in
from tracking.models import Beacon
from warehouse import models, tokens
from warehouse.models import AuditEntry
from warehouse.pages import stale_forms
from warehouse.pages.display import url_of

pytestmark = pytest.mark.django_db


@pytest.fixture(scope="module")
def _site(django_db_setup, django_db_blocker):
    with django_db_blocker.unblock(), undone():
        hall = make.make_warehouse(MARKUP, time_zone="America/Chicago")
        users = {"viewer": make.make_user("viewer", hall)}
        users["site"] = make.make_user("root", is_superuser=True)
        yield SimpleNamespace(hall=hall, things=stock(hall, 0), users=users)


@pytest.fixture
def site(_site):
    return deepcopy(_site)


def addresses(site):
    open_or_personal = r"home|healthz|log(in|out)|first-run|password-change|apitoken-.*"
    for route in pages.urlpatterns:
        name = getattr(route, "name", None)
        if name and not re.fullmatch(open_or_personal, name):
            keys = route.pattern.converters
            args = [site.hall.pk] if "warehouse_id" in keys else []
            args += [site.things[name.split("-")[0]].pk] if "pk" in keys else []
            args += [site.things["planimage"].sha256] if "sha256" in keys else []
            yield name, reverse(name, args=args)


def test_an_untouched_form_changes_nothing(site):
    client, before = signed_in(site.users["site"]), AuditEntry.objects.first()
    for name, url in addresses(site):
        if name.endswith("-edit"):
            assert send(client, url).status_code == 302, url
            assert AuditEntry.objects.first() == before, AuditEntry.objects.first().after


@pytest.mark.slow
def test_an_empty_or_odd_form_is_answered(site):
    client = signed_in(site.users["site"])
    for name, url in addresses(site):
        if name.endswith(("-add", "-edit", "-move", "-import")):
            names = re.findall(r' name="([\w-]+)"', client.get(url).text)
            for text in ("", "nan", "\0", "9" * 400):
                typed = dict.fromkeys(names, text)
                if text == "nan":  # or no form would be valid
                    typed.pop(stale_forms.FIELD, None)
                response = client.post(url, typed)
                is_valid = text == "nan" and name in (
                    "tag-add",
                    "tag-edit",
                    "calibration-edit",
                    "survey-edit",
                )  # these need only a name
                assert response.status_code == (302 if is_valid else 200), (url, text)
                if is_valid:
                    client.post(response.url + "edit/", {"name": name})


def test_every_delete_is_done_or_explained(site):
    client = signed_in(site.users["site"])
    for name, url in addresses(site):
        if name.endswith("-delete") and client.get(url).status_code == 200:
            response = client.post(url, {"reason": name})
            thing = site.things[name.split("-")[0]]
            if type(thing).objects.filter(pk=thing.pk).exists():
                assert "cannot be deleted while" in response.text, url
            else:
                assert AuditEntry.objects.first().reason == name


@pytest.mark.slow
def test_lists_sort_by_every_column_and_bear_odd_addresses(site):
    client = signed_in(site.users["site"])
    for name, url in addresses(site):
        if name.endswith("-list") and name != "pack-list":  # packs are cards, not a table
            sorts = re.findall(r'href="(\?sort=[^"]+)"', client.get(url).text)
            assert sorts, url
            for query in [*sorts, "?q=x&page=99&sort=nope", "?q=%00&page=x&since=x"]:
                assert client.get(url + query).status_code == 200, url + query


def test_lists_take_no_more_queries_for_more_rows(site):
    client = signed_in(site.users["site"])

    def counts():
        found = {}
        for name, url in addresses(site):
            if name.endswith("-list"):
                with CaptureQueriesContext(connection) as queries:
                    client.get(url)
                found[name] = len(queries)
        return found

    client.get(reverse("health", args=[site.hall.pk]))
    few = counts()
    stock(site.hall, 1)
    assert counts() == few


def test_admin_pages_open_and_show_no_secret(site):
    client, token = (
        signed_in(site.users["site"]),
        models.ApiToken(user=site.things["user"], name="t"),
    )
    tokens.issue(token)
    for model in admin.site._registry:
        root = f"/admin/{model._meta.app_label}/{model._meta.model_name}/"
        thing = site.things.get(model._meta.model_name) or model.objects.first()
        response = client.get(f"{root}{thing.pk}/change/")
        assert (client.get(root).status_code, response.status_code) == (200, 200), root
        assert not re.search(f'name="(password|digest)"|{token.digest}|md5\\$', response.text)


def test_an_edit_in_the_admin_is_audited(site):
    url = f"/admin/tracking/beacon/{site.things['beacon'].pk}/change/"
    send(signed_in(site.users["site"]), url, x_m="2", reason="Surveyed")
    entry = AuditEntry.objects.first()
    assert (entry.actor, entry.route, entry.reason) == ("root", "admin", "Surveyed")
    assert Beacon.objects.get(pk=entry.object_id).x_m == 2


def test_the_admin_explains_a_refusal(site):
    url = f"/admin/warehouse/slot/{site.things['rack'].slots.last().pk}/delete/"
    response = signed_in(site.users["site"]).post(url, {"post": "yes"}, follow=True)
    assert "is part of rack" in response.text


def test_two_columns_that_sort_by_one_field_both_show(site):
    page = signed_in(site.users["viewer"]).get(reverse("alarm-list", args=[site.hall.pk]))
    headings = re.findall(r"<th\b.*?>\s*<a.*?>(.*?)</a>", page.text, re.S)
    assert headings == ["State", "Alarm", "At worst", "Opened at", "Cleared at"]


def test_a_scanned_label_finds_its_pallet(site):
    pallet = make.make_pallet(site.hall, "395212340000123454")
    client, url = signed_in(site.users["viewer"]), reverse("pallet-list", args=[site.hall.pk])
    for label in ("]C100395212340000123454", "31D6452148B2D08E39000000"):
        assert url_of(pallet) in client.get(url, {"q": label}).text
    assert url_of(pallet) not in client.get(url, {"q": "]C100395212340000123455"}).text
