"""What cannot be stored is refused aloud, by every way in."""

import base64
import json
import sqlite3
import time
from contextlib import contextmanager

import pytest
from django import db
from django.test import Client

from hardware import backlog, inbox, outlet
from hardware.drain import drain
from hardware.models import InboxBatch
from hardware.outlet import Chunk, Outlet
from tests import factories as make
from tests.warehouse.pages.browsing import signed_in
from warehouse import tokens
from warehouse.models import ApiToken, Vehicle

pytestmark = pytest.mark.django_db

ROUTES = ["ingest", "keyed", "gateway", "find3", "omlox"]


@pytest.fixture
def installation(settings, monkeypatch):
    settings.ENVIRONMENT = settings.ENVIRONMENT.model_copy(update={"backlog_mb": 1})
    monkeypatch.setattr(backlog, "MEASURE_EVERY_S", 0)
    return make.make_installation(make.make_warehouse())


def sender(installation, route):
    hall = installation.warehouse
    link = make.make_connection(
        installation,
        driver={"find3": "find3", "omlox": "omlox", "gateway": "dwm1001"}.get(route, "json"),
        transport="gateway" if route == "gateway" else "http",
    )
    scope = {"scope": "ingest", "warehouse": hall, "connection_id": link.pk}
    scope = {"scope": "write"} if route == "reports" else scope
    user = make.make_user("sender", hall, "administrator")
    secret = tokens.issue(ApiToken(user=user, name="Device", **scope))
    truck = Vehicle.objects.create(warehouse=hall, name="Truck")
    chunks = [{"received_s": time.time(), "data": base64.b64encode(b"x").decode()}]
    path, body = {
        "gateway": (
            f"/api/v1/connections/{link.pk}/gateway/",
            {"fault": "", "batch": {"run": "a", "first_number": 0, "chunks": chunks}},
        ),
        "find3": ("/data", {"f": secret, "d": "Truck", "s": {"wifi": {"ap": -52}}}),
        "omlox": ("/omlox/v2/providers/locations", []),
        "reports": (f"/api/v1/vehicles/{truck.pk}/reports/", {"id": "1", "kind": "lift"}),
    }.get(route, (f"/api/v1/connections/{link.pk}/ingest/", []))
    headers = {"Authorization": f"Bearer {secret}"}
    headers |= {"Idempotency-Key": "1"} if route == "keyed" else {}
    method = "PUT" if route == "omlox" else "POST"
    return lambda: Client().generic(
        method, path, json.dumps(body), "application/json", headers=headers
    )


def fill(installation, sizes=(1_000_000,)):
    link = make.make_connection(installation, "Other")
    inbox.receive(link, [Chunk(time.time(), b" " * size) for size in sizes])
    return link


@contextmanager
def failing(words, code=sqlite3.SQLITE_FULL):
    """Every statement that holds these words fails as SQLite would fail it."""

    def execute(run, sql, *rest):
        if words not in sql:
            return run(sql, *rest)
        cause = sqlite3.OperationalError()
        cause.sqlite_errorcode = code
        raise db.OperationalError from cause

    with db.connection.execute_wrapper(execute):
        yield


@pytest.mark.parametrize("route", ROUTES)
def test_a_full_backlog_answers_429_until_it_is_tracked(installation, route):
    send = sender(installation, route)
    fill(installation)
    answer = send()
    assert (answer.status_code, answer["Retry-After"]) == (429, "2")
    assert "backlog of 1 MB is full" in answer.json()["detail"]
    assert InboxBatch.objects.count() == 1
    drain(installation.pk)
    assert send().status_code in (200, 202, 204)
    assert InboxBatch.objects.exclude(data=b"").count() == 2


@pytest.mark.parametrize(("count", "status"), [(999, 202), (1000, 429)])
def test_a_small_batch_counts_as_a_kilobyte(installation, count, status):
    fill(installation, [1] * count)
    assert sender(installation, "ingest")().status_code == status


def test_a_full_backlog_refuses_neither_a_repeat_nor_another_installation(installation):
    send = sender(installation, "keyed")
    send()
    fill(installation)
    assert send().status_code == 202
    fill(make.make_installation(installation.warehouse, "Second"))
    assert InboxBatch.objects.count() == 3


@pytest.mark.parametrize("route", [*ROUTES, "reports"])
def test_a_full_disk_answers_503(installation, route):
    send = sender(installation, route)
    with failing("INSERT"):
        answer = send()
    assert (answer.status_code, answer["Retry-After"]) == (503, "2")
    assert send().status_code in (200, 202, 204)


def test_a_bad_query_is_not_passed_off_as_an_outage(installation):
    send = sender(installation, "ingest")
    with failing("INSERT", sqlite3.SQLITE_ERROR), pytest.raises(db.OperationalError):
        send()


def test_a_page_without_a_database_warns_that_nothing_is_checked(installation):
    client = signed_in(make.make_user("viewer", installation.warehouse))
    client.raise_request_exception = False
    with failing("SELECT", sqlite3.SQLITE_IOERR_READ):
        answer = client.get("/", headers={"Accept": "text/html"})
    assert (answer.status_code, answer["Retry-After"]) == (503, "2")
    assert "do not assume that the rules are being checked" in answer.text


def test_a_link_holds_what_is_refused_and_tells_of_what_it_drops(installation, monkeypatch):
    monkeypatch.setattr(outlet, "MAX_BACKLOG_BYTES", 10)
    link, states = fill(installation), []
    held = Outlet("a port", lambda chunks: inbox.receive(link, chunks), states.append)
    for message in (b"first", b"second", b"last"):
        held.take(message, whole=True)
    drain(installation.pk)
    held.flush()
    stored = [bytes(batch.data) for batch in InboxBatch.objects.order_by("pk")[1:]]
    assert stored == [b"", b"second", b"last"]
    assert states == [
        "Tracking is behind, and its backlog of 1 MB is full.",
        "Readings could not be stored, and 5 bytes were dropped.",
    ]
