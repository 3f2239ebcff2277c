"""FIND3's routes and omlox's, called as their own clients call them."""

import json
import time

import pytest
from django.test import Client

from hardware import inbox
from hardware.models import InboxBatch
from tests.factories import make_connection, make_installation, make_user, make_warehouse
from tests.hardware.drivers.network import decode, mutations
from warehouse import tokens
from warehouse.models import ApiToken, Membership

pytestmark = pytest.mark.django_db

SCAN = {"f": "hall1", "d": "Truck-3", "s": {"wifi": {"ap": -52}}}
INSERTED = {"message": "inserted data", "success": True}
LOCATIONS = "/omlox/v2/providers/locations"


def issue(driver, **values):
    hall = make_warehouse(driver)
    connection = make_connection(make_installation(hall), driver=driver, **values)
    user = make_user(driver, hall, "administrator")
    own = {"warehouse": hall, "connection_id": connection.pk}
    return tokens.issue(ApiToken(user=user, name="Device", scope="ingest", **own))


@pytest.fixture
def token():
    return issue("find3")


def post(path, body):
    client = Client(enforce_csrf_checks=True, raise_request_exception=False)
    return client.post(path, json.dumps(body), content_type="application/json")


def put(path, secret, body="[]"):
    headers = {"Authorization": f"Bearer {secret}"} if secret else {}
    return Client(enforce_csrf_checks=True).put(path, body, headers=headers).status_code


def stored():
    return b"".join(bytes(batch.data) for batch in InboxBatch.objects.all())


def test_the_token_is_the_address_or_the_family_and_is_not_stored(token):
    assert post(f"/find3/{token}/data", SCAN).json() == INSERTED
    assert post(f"/find3/{token}//data", SCAN | {"f": token.lower()}).json() == INSERTED
    assert post("/data", SCAN | {"f": token, "l": token}).json() == INSERTED
    assert post("/data", SCAN | {"f": token.lower()}).json() == INSERTED
    assert decode("find3", stored()) == ([("truck-3", "ap", -52)] * 4, [])
    assert post("/data", SCAN | {"f": token, "d": token.lower()}).json() == INSERTED
    assert token.lower().encode() not in stored().lower()


def test_a_wrong_token_is_told_what_to_do(token):
    response = post("/data", SCAN | {"f": token[:-1]})
    assert response.status_code == 401
    assert "ingest token" in response.json()["message"]


def test_a_failure_logs_no_token(token, monkeypatch, caplog):
    monkeypatch.setattr(inbox, "receive", None)
    assert post(f"/find3/{token}/data", SCAN).status_code == 500
    assert "Internal Server Error" in caplog.text
    assert token not in caplog.text


def test_passive_scanners(token):
    reply = post("/passive", SCAN | {"f": token}).json()
    assert reply == {"message": "inserted 1 fingerprints for Gateway", "success": True}
    assert decode("find3", stored())[0] == [("ap", "truck-3", -52)]


def test_the_older_form(token):
    scan = {"group": token, "username": "esp", "wifi-fingerprint": [{"mac": "AP", "rssi": -60}]}
    assert post("/track", scan).json() == INSERTED
    assert decode("find3", stored())[0] == [("esp", "ap", -60)]


@pytest.mark.parametrize("base", ["", "/find3/anything"])
def test_what_clients_ask_first(client, base):
    assert int(client.get(f"{base}/now").content) / 1000 == pytest.approx(time.time(), abs=60)
    assert client.get(f"{base}/ping").content == b"pong"


def test_success_is_claimed_only_for_what_is_stored(token):
    replies = [post("/data", scan) for scan in mutations(SCAN | {"f": token})]
    assert {reply.status_code for reply in replies} == {200, 401}
    assert InboxBatch.objects.count() == sum(reply.json()["success"] for reply in replies) > 0


def test_only_the_right_kind_of_token_is_taken(token):
    writer = ApiToken(user=make_user("root", is_superuser=True), name="WMS", scope="write")
    assert post("/data", SCAN | {"f": tokens.issue(writer)}).status_code == 403
    assert post("/data", SCAN | {"f": issue("json")}).status_code == 409
    assert (put(LOCATIONS, None), put(LOCATIONS, "x"), put(LOCATIONS, token)) == (401, 401, 409)
    assert put(LOCATIONS, issue("omlox", enabled=False)) == 409
    membership = Membership.objects.get(user__username="find3")
    membership.role = "officer"
    membership.save()
    assert post("/data", SCAN | {"f": token}).status_code == 403
    assert stored() == b""


def test_omlox_pushes():
    secret = issue("omlox")
    assert put(LOCATIONS, secret, "[1]") == put("/omlox/v2/providers/a/location", secret) == 204
    assert put(LOCATIONS, secret, "") == 400
    assert put(LOCATIONS, secret, " " * (inbox.MAX_BATCH_BYTES + 1)) == 413
    assert stored() == b"[1][]"
