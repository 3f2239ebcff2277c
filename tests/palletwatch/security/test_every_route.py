"""Every route, by every method, as every visitor, against the table in rules.py."""

import json
import re
from functools import cache, partial
from typing import NamedTuple

import pytest
from django.conf import urls
from django.db import connection
from django.http import HttpResponse
from django.test import Client

from hardware.models import InboxBatch
from palletwatch import health
from palletwatch.environment import read
from tests.palletwatch.furnishing import MARKUP, undone
from tests.palletwatch.security import rules
from tests.palletwatch.security.rules import API_VIEWER, EVERYONE, RULES
from tests.palletwatch.security.visitors import DEVICES
from tests.palletwatch.security.world import API_MODELS, METRICS_TOKEN, World, every_route

pytestmark = pytest.mark.django_db

ROUTES = {route: pattern for route, pattern, _ in every_route()}
VIEWS = {route: view for route, _, view in every_route()}
RANKS = ("viewer", "driver", "officer", "administrator", "site")
CHANGING = ("POST", "PUT", "PATCH", "DELETE")
DEVICE_ROUTES = (
    "api-ingest",
    "api-gateway",
    rules.FIND3_IN_PATH,
    rules.FIND3_AS_FAMILY,
    rules.OMLOX,
)
SECOND_TOKENS = {"metrics token", *DEVICES} - {"ingest token"}
EXPORTS = {
    **{route: "format=csv" for route in ROUTES if route.startswith("report-")},
    "auditentry-list": "format=csv",
    "layout-sheet": "format=pdf",
}
# Whatever belongs to the warehouse has the markup in its name. Shared things add "shared".
OUR_NAME = re.compile(r"(<i>|&lt;i&gt;|\\u003ci\\u003e)x(?!shared)", re.IGNORECASE)
WRITE = re.compile(r'\s*(?:INSERT.*? INTO|UPDATE|DELETE FROM) "?(?!django_session)(\w+)')


class Answer(NamedTuple):
    status: int
    text: str
    headers: dict
    written: set  # the tables
    fed: set  # the connections

    @property
    def is_refusal(self):
        to_sign_in = self.headers.get("Location", "").startswith(("/sign-in/?", "/admin/login/"))
        return to_sign_in or self.status in (401, 403, 404, 405)


class Walker(World):
    def __init__(self):
        super().__init__()
        self.client = Client(raise_request_exception=False)
        problems = cache(health.problems)
        self.problems = lambda ids: list(problems(tuple(ids)))

    def ask(self, visitor, method, address, body=None):
        """Whatever the request changes is undone."""
        written, fed = set(), set()

        def note(execute, sql, *rest):
            written.update(WRITE.findall(sql[:80]))
            return execute(sql, *rest)

        headers = self.visitors[visitor]
        kind = "application/x-www-form-urlencoded" if body is None else "application/json"
        self.client.cookies.clear()
        with undone(), connection.execute_wrapper(note):
            response = self.client.generic(method, address, body or "", kind, headers=headers)
            text = response.getvalue().decode(errors="replace")
            if "hardware_inboxbatch" in written:
                fed = set(InboxBatch.objects.values_list("connection", flat=True))
        return Answer(response.status_code, text, response.headers, written, fed)


@pytest.fixture(scope="module")
def _world(django_db_setup, django_db_blocker):
    with django_db_blocker.unblock(), undone():
        world = Walker()
        pages = {
            key: world.address(key, path, "anonymous")
            for key, path in ROUTES.items()
            if key in RULES
        }
        world.barred = {
            visitor: {
                address
                for route, address in pages.items()
                if visitor not in RULES[route].read | (RULES[route].change or set())
            }
            for visitor in EVERYONE
        }
        yield world


def bare_refusal(request, exception, status):
    return HttpResponse(str(exception), status=status)


@pytest.fixture
def world(_world, settings, monkeypatch):
    """Most of a request's time went on the health banner, and on dressing a refusal as a page."""
    monkeypatch.setattr(health, "problems", _world.problems)
    monkeypatch.setattr(urls, "handler403", partial(bare_refusal, status=403))
    monkeypatch.setattr(urls, "handler404", partial(bare_refusal, status=404))
    settings.ENVIRONMENT = read({"PALLETWATCH_METRICS_TOKEN": METRICS_TOKEN})
    return _world


@pytest.mark.parametrize(("visitor", "status"), [("viewer", 403), ("outsider", 404)])
def test_the_page_of_a_refusal_tells_nothing(_world, visitor, status):  # noqa: PT019
    answer = _world.ask(visitor, "GET", _world.address("zone-edit", ROUTES["zone-edit"], visitor))
    assert (answer.status, list(always(visitor, answer, False))) == (status, [])
    assert "Go to the start" in answer.text


def test_every_route_has_a_rule_and_every_rule_a_route(world):
    assert len(ROUTES) == len(list(every_route())), "two routes share a name"
    assert sorted(ROUTES.keys() - RULES.keys()) == [], "say in rules.py who may use these"
    assert sorted(RULES.keys() - ROUTES.keys()) == []
    assert world.visitors.keys() == EVERYONE


def takes_json(route):
    return route.startswith(("api", "^")) and not route.startswith(("api-docs", "apitoken"))


def methods_for(route, visitor):
    """All that a route could tell apart. The whole product of them would take minutes."""
    if route in DEVICE_ROUTES:
        return ("GET", *CHANGING)
    if visitor in SECOND_TOKENS and route != "metrics":
        return ()
    if takes_json(route):
        offered = getattr(VIEWS[route], "actions", None)
        if offered and visitor != "write token":  # which shows that the others are not offered
            return [method.upper() for method in offered if method != "head"]
        return ("GET", *CHANGING)
    if visitor in ("viewer's write token", "other warehouse's token"):
        return ()  # narrower than the write token, which no page heeds
    rule = RULES[route]
    people = rule.read if rule.change is None else rule.change
    allowed = [role for role in RANKS if role in people]
    if visitor in allowed[1:-1]:
        return ("GET",)  # the ranks on either side post
    if visitor == "outsider" or (visitor == "viewer" and visitor not in rule.read):
        return ("GET", *CHANGING)
    return ("GET", "POST")


def faults_of(world, route, visitor):
    rule, address = RULES[route], world.address(route, ROUTES[route], visitor)
    body = world.body(route, visitor) if takes_json(route) else None
    may_read, may_change = visitor in rule.read, visitor in (rule.change or ())
    asked = [(method, address) for method in methods_for(route, visitor)]
    asked += [("GET", f"{address}?{EXPORTS[route]}")] if route in EXPORTS and asked else []
    taken = []
    for method, target in asked:
        answer = world.ask(visitor, method, target, None if method == "GET" else body)
        if route == "admin:logout" and answer.headers.get("Location") == "/admin/":
            answer = world.ask(visitor, "GET", "/admin/")  # which is how it turns strangers away
        if method == "GET":
            faults = reading(world, route, visitor, answer) if may_read else refusal(answer)
        elif may_change:
            faults = feeding(world, route, visitor, answer)
            taken += [] if answer.is_refusal else [answer]
        elif may_read and not body and (rule.change is None or method != "POST"):
            faults = []  # a page that only shows
        else:
            faults = refusal(answer)
        for fault in [*faults, *always(visitor, answer, may_change and method != "GET")]:
            yield f"{visitor}: {method} {target} answered {answer.status}, {fault}"
    if may_change and not taken and any(method != "GET" for method, _ in asked):
        yield f"{visitor}: every change is refused"
    needs_success = route in DEVICE_ROUTES or (body and route.endswith("-list"))
    if may_change and needs_success and not any(a.status < 300 and a.written for a in taken):
        yield f"{visitor}: the body is not taken, so its refusal proves nothing: {taken}"


def always(visitor, answer, may_change):
    if answer.status >= 500 and answer.status != 503:
        yield "a server error"
    if "default-src 'none'" not in answer.headers.get("Content-Security-Policy", ""):
        yield "without the policy"
    if answer.written and not may_change:
        yield f"and wrote to {answer.written}"
    if visitor not in API_VIEWER and OUR_NAME.search(answer.text):
        yield "and named something of the warehouse"


def refusal(answer):
    names_the_unseen = answer.status == 400 and "does not exist" in answer.text
    is_for_another_driver = answer.status == 409 and "with the driver" in answer.text
    return (
        []
        if answer.is_refusal or names_the_unseen or is_for_another_driver
        else ["and did not refuse"]
    )


def reading(world, route, visitor, answer):
    if answer.status == 405 and answer.headers["Allow"] == "POST":  # for a page's script
        return
    while answer.status == 302 and not answer.is_refusal:
        answer = world.ask(visitor, "GET", answer.headers["Location"])
    if answer.status not in {"api/v1/": [404], "healthz": [200, 503]}.get(route, [200]):
        yield f"and ended in {answer.status}"
    if "html" in answer.headers["Content-Type"]:
        if found := re.search(rf"{MARKUP}|<script>| style=|&lt;(a|span|time)\b", answer.text):
            yield f"with {found[0]}"
        links = set(re.findall(r'(?:href|action)="([^"?]+)', answer.text))
        if found := links & world.barred[visitor] - {"/", "/admin/"}:  # the logos
            yield f"with a link to {found}"


def feeding(world, route, visitor, answer):
    if visitor in world.links and answer.fed - {world.links[visitor].pk}:
        yield "and fed another connection"


@pytest.mark.parametrize("route", sorted(ROUTES.keys() & RULES.keys()))
@pytest.mark.slow
def test_a_route_follows_its_rule(world, route):
    faults = [fault for visitor in sorted(EVERYONE) for fault in faults_of(world, route, visitor)]
    assert not faults, "\n".join(faults)


@pytest.mark.parametrize("route", [key for key in ROUTES if "warehouse_id" in ROUTES[key]])
def test_ones_own_warehouse_is_no_way_into_another(world, route):
    """The outsider asks under its own warehouse, and for our things where a route names one."""
    address = world.address(route, ROUTES[route], "outsider", world.other)
    if ROUTES[route].count("<") > 1:
        for method in ("GET", "POST"):
            answer = world.ask("outsider", method, address)
            assert (answer.status, answer.written) == (404, set()), method
    else:
        for query in {"", EXPORTS.get(route, "")}:
            answer = world.ask("outsider", "GET", f"{address}?{query}")
            assert answer.status in (200, 302, 405)
            assert not OUR_NAME.search(answer.text)


@pytest.mark.parametrize(
    "kind", sorted(API_MODELS.keys() - {"api-materials", "api-hazard-classes"})
)
def test_a_list_holds_its_own_warehouses_rows_alone(world, kind):
    def answer(visitor, query=""):
        return json.loads(world.ask(visitor, "GET", f"{address}?{query}").text)

    def rows(visitor, query=""):
        return {row.get("id") or row["sequence"] for row in answer(visitor, query)["results"]}

    address, here = f"/api/v1/{kind.removeprefix('api-')}/", f"warehouse={world.hall.pk}"
    ours = rows("site", here)
    assert rows("viewer's write token", here) == ours != set()
    if kind != "api-audit":  # which also tells of the shared materials
        assert rows("viewer's write token") == ours
    for visitor in ("outsider", "newcomer", "other warehouse's token"):
        assert not rows(visitor) & ours
        assert list(answer(visitor, here)) == ["warehouse"]
