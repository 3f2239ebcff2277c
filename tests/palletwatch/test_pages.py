"""Every page, as every kind of visitor."""

import re
from datetime import date
from types import SimpleNamespace

import pytest
from django.contrib import admin
from django.db import OperationalError, connection
from django.test import Client
from django.test.utils import CaptureQueriesContext
from django.urls import reverse

from compliance.judge import judge
from hardware.models import RejectCount, Stranger
from palletwatch import health, pages
from tests import factories as make
from tests.tracking.planning.studies import make_study
from tests.warehouse.pages.browsing import send, signed_in
from tracking.models import Beacon, Calibration, Survey
from warehouse import models, outbox, tokens, whereabouts
from warehouse.models import AuditEntry
from warehouse.pages.display import url_of

pytestmark = pytest.mark.django_db

MARKUP = "<i>x"
RANKS = ["viewer", "driver", "officer", "administrator", "site"]
EDITORS = dict.fromkeys(["pallet", "tagbinding", "rule", "material"], "officer")
EDITORS |= {"hazardclass": "site", "user": "site"}
EDITORS |= {"reportschedule": "officer"}
EDITORS |= dict.fromkeys(["alarm", "exemption"], "officer")
EDITORS |= {"component": "officer"}
LEAST = {
    **dict.fromkeys(["vehicle-choose", "vehicle-drive", "vehicle-forks"], "driver"),
    **dict.fromkeys(["replay", "replay-moment"], "viewer"),
    "material-sheet": "viewer",
    "layout-plan": "viewer",
    "layout-sheet": "viewer",
    "warehouse-import": "site",
    "reconciliation": "viewer",
    **dict.fromkeys(["pallet-where", "delivery-where"], "viewer"),
    **{name: "viewer" for _, _, name in pages.reports.routes()},
    **dict.fromkeys(["inventory-import", "alarm-acknowledge"], "officer"),
    **dict.fromkeys(["membership-list", "membership-detail"], "administrator"),
    **dict.fromkeys(["destination-list", "destination-detail"], "administrator"),
    **dict.fromkeys(["delivery-list", "delivery-detail"], "administrator"),
    **dict.fromkeys(["user-list", "user-detail", "warehouse-add"], "site"),
    "pack-change": "officer",
    **dict.fromkeys(["health", "auditentry-verify"], "viewer"),
}


def stock(hall, n):
    """One of everything, with markup wherever a name allows it."""
    name, own = f"{MARKUP}{n}", {"warehouse": hall}
    rack = models.Rack.objects.create(name=name, x_m=1.23456, y_m=2 + 2 * n, bays=2, **own)
    installation = make.make_installation(hall, name, filter="range")
    pallet = make.make_pallet(hall, f"A{name}")
    material = make.make_material("acid", name=f"{MARKUP}shared{n}", density_kg_per_l=1)
    models.PalletLine.objects.create(pallet=pallet, material=material, quantity=1, unit="L")
    whereabouts.put_in_slot(pallet, rack.slots.first())
    make.make_pallet(hall, f"B{name}", "base", at=(4, 2 + 2 * n))
    tag = make.bind_tag(pallet, name)
    link = make.make_connection(installation, name)
    RejectCount.objects.create(
        connection=link, reason=name, sample=name, last_at=tag.bindings.get().start
    )
    user = make.make_user(f"u{n}", hall, full_name=name, password="a long phrase")
    judge(hall.pk)
    outline_m = [[0, 0], [3.33333, 0], [3, 3]]
    to = hall.destinations.create(name=name, recipients="officer@example.com")
    things = [
        *(to, outbox.post(to, outbox.Message("test", name, name))),
        *(hall, rack, installation, pallet, material, tag, tag.bindings.get(), link, user),
        models.Zone.objects.create(name=name, outline_m=outline_m, **own),
        models.Wall.objects.create(name=name, x1_m=0, y1_m=1, x2_m=5.4321, y2_m=1, **own),
        models.Slot.objects.create(name=name, x_m=9, y_m=9, **own),
        Survey.objects.create(installation=installation, name=name, samples=[[1, 2, "A001", -60]]),
        Calibration.objects.create(installation=installation, name=name, samples=[[2, 9, 2.1]]),
        hall.report_schedules.create(name=name, report="hmis"),
        hall.kept_reports.create(
            title=name, file_name=name, day=date(2026, 1, 5), made_at=hall.judge_state.judged_at
        ),
        models.Vehicle.objects.create(name=name, **own),
        hall.plan_images.create(sha256=f"{n:a>64}", png=b"", width_px=16, height_px=16),
        hall.jobs.create(title="Study", function="", parameters={}),
        make.make_review(hall, name, pallet=pallet, candidates=[(rack.slots.first(), 0.5)]),
        material.components.create(name=name, weight_percent=50),
        make.make_exemption(
            hall, make.make_user(f"o{n}", hall, "officer"), material=material, reason=name
        ),
        *(
            Stranger.objects.create(
                installation=installation,
                kind=kind,
                name=f"S{name}",
                first_heard_at=at,
                heard_at=at,
            )
            for kind, at in dict.fromkeys(["tag", "beacon"], tag.bindings.get().start).items()
        ),
        models.HazardClass.objects.create(code=f"own {n}", name=f"{MARKUP}shared{n}"),
        *(user.memberships.get(), installation.beacons.first(), hall.rules.last()),
        *(hall.alarms.first(), AuditEntry.objects.filter(warehouse_id=hall.pk).first()),
    ]
    return {"study": make_study(hall)} | {thing._meta.model_name: thing for thing in things}


@pytest.fixture
def site():
    hall = make.make_warehouse(MARKUP, time_zone="America/Chicago")
    users = {role: make.make_user(role, hall, role) for role in RANKS[:-1]}
    users["site"] = make.make_user("root", is_superuser=True)
    return SimpleNamespace(hall=hall, things=stock(hall, 0), users=users)


def addresses(site, warehouse_id=None):
    open_or_personal = r"home|healthz|log(in|out)|first-run|password-change|apitoken-.*"
    for route in pages.urlpatterns:
        name = getattr(route, "name", None)
        if name and not re.fullmatch(open_or_personal, name):
            keys = route.pattern.converters
            args = [warehouse_id or site.hall.pk] if "warehouse_id" in keys else []
            args += [site.things[name.split("-")[0]].pk] if "pk" in keys else []
            args += [site.things["planimage"].sha256] if "sha256" in keys else []
            yield name, reverse(name, args=args)


def least_role(name):
    model, _, action = name.partition("-")
    usual = "viewer" if action in ("list", "detail") else EDITORS.get(model, "administrator")
    return LEAST.get(name, usual)


@pytest.mark.parametrize("role", RANKS)
def test_a_role_gets_its_pages_and_no_button_for_others(site, role):
    client, everything = signed_in(site.users[role]), dict(addresses(site))
    barred = {
        url for name, url in everything.items() if RANKS.index(least_role(name)) > RANKS.index(role)
    }
    for url in everything.values():
        if url in barred:
            assert (client.get(url).status_code, client.post(url).status_code) == (403, 403), url
            continue
        response = client.get(url, follow=True)
        if (response.status_code, response.get("Allow")) == (405, "POST"):  # for a page's script
            assert client.post(url).status_code in (200, 400), url
            continue
        assert response.status_code == 200, url
        if response.streaming:  # a file to save, and no page
            assert "html" not in response["Content-Type"], url
            continue
        assert not barred & set(re.findall(r'(?:href|action)="([^"?]+)', response.text)), url
        assert not re.search(rf"{MARKUP}|<script>| style=|&lt;(a|span|time)\b", response.text), url


def test_every_page_needs_a_sign_in(site):
    for _, url in [*addresses(site), ("", "/"), ("", "/tokens/"), ("", "/password/")]:
        assert Client().get(url).url.startswith("/sign-in/"), url


def test_another_warehouses_things_are_not_found_and_not_offered(site):
    other = make.make_warehouse("Other")
    client = signed_in(make.make_user("stranger", other, "administrator"))
    for name, url in addresses(site):
        if url.startswith("/w/") or re.fullmatch("warehouse-(detail|edit|delete)", name):
            assert (client.get(url).status_code, client.post(url).status_code) == (404, 404), url
    for name, url in addresses(site, other.pk):
        if re.match(r"/w/\d+/.*/\d+/", url):
            assert client.get(url).status_code == 404, url
        elif url.startswith("/w/") and not name.startswith("audit"):
            assert not re.search("&lt;i&gt;x(?!shared)", client.get(url).text), url
    assert "A&lt;i&gt;x" not in client.get(reverse("auditentry-list", args=[other.pk])).text
    assert "A&lt;i&gt;x" not in client.get(url_of(site.things["material"])).text


def test_an_untouched_form_changes_nothing(site):
    client, before = signed_in(site.users["site"]), AuditEntry.objects.first()
    for name, url in addresses(site):
        if name.endswith("-edit"):
            assert send(client, url).status_code == 302, url
            assert AuditEntry.objects.first() == before, AuditEntry.objects.first().after


def test_an_empty_or_odd_form_is_answered(site):
    client = signed_in(site.users["site"])
    for name, url in addresses(site):
        if name.endswith(("-add", "-edit", "-move", "-import")):
            names = re.findall(r' name="([\w-]+)"', client.get(url).text)
            for text in ("", "nan", "\0", "9" * 400):
                response = client.post(url, dict.fromkeys(names, text))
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


@pytest.mark.parametrize("where", ["warehouse/auditentry", "compliance/alarm"])
@pytest.mark.parametrize("action", ["change", "delete"])
def test_the_admin_cannot_touch_the_record(site, where, action):
    url = f"/admin/{where}/{site.things[where.split('/')[1]].pk}/{action}/"
    assert signed_in(site.users["site"]).post(url, {"post": "yes"}).status_code == 403


def test_healthz_and_the_banner_follow_the_judge(client):
    hall = make.make_warehouse("Secret hall")
    viewer, url = signed_in(make.make_user("v", hall)), reverse("pallet-list", args=[hall.pk])
    response = client.get("/healthz")
    assert (response.status_code, response.json()) == (503, {"status": "stalled"})
    assert "have not been checked yet" in viewer.get(url).text
    judge(hall.pk)
    assert client.get("/healthz").status_code == 200
    assert "health-banner" not in viewer.get(url).text


def test_healthz_without_a_database(client, monkeypatch):
    def fail(_):
        raise OperationalError

    monkeypatch.setattr(health, "problems", fail)
    assert client.get("/healthz").status_code == 503


def test_home_returns_to_the_warehouse_last_used():
    client = signed_in(make.make_user("root", is_superuser=True))
    assert "Add a warehouse" in client.get("/").text
    first, second = make.make_warehouse("A"), make.make_warehouse("B")
    assert client.get("/").url == f"/w/{first.pk}/"
    client.get(reverse("pallet-list", args=[second.pk]))
    assert client.get("/").url == f"/w/{second.pk}/"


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
