from datetime import timedelta

import pytest
from django.utils import timezone

from hardware.inbox import MAX_BATCH_BYTES
from hardware.models import InboxBatch
from tests.factories import make_connection, make_installation, make_warehouse
from tests.warehouse.api.clients import Client, member, site_administrator
from warehouse.models import ApiToken, Membership


@pytest.fixture
def hall(db):
    return make_warehouse()


@pytest.fixture
def gateway(hall):
    return make_connection(make_installation(hall))


@pytest.fixture
def device(hall, gateway):
    return Client(member(hall, "administrator").made(f"connections/{gateway.pk}/token")["token"])


def send(api, connection, body=b"[]", content_type="application/json", **options):
    path = f"connections/{connection.pk}/ingest/"
    return api.post(path, body, content_type=content_type, **options).status_code


@pytest.mark.parametrize("kind", ["application/json", "multipart/form-data", "text/plain"])
def test_bytes_are_stored_as_they_came(device, gateway, kind):
    assert send(device, gateway, b"\xff\0{", kind, headers={"Accept": "text/plain"}) == 202
    assert bytes(InboxBatch.objects.get().data) == b"\xff\0{"


@pytest.mark.parametrize(
    ("size", "status"), [(0, 400), (MAX_BATCH_BYTES, 202), (MAX_BATCH_BYTES + 1, 413)]
)
def test_the_size_of_a_batch_is_limited(device, gateway, size, status):
    assert send(device, gateway, b" " * size) == status
    assert InboxBatch.objects.count() == (status == 202)


def test_an_ingest_token_can_do_nothing_else(device, gateway):
    assert send(device, make_connection(gateway.installation, "Second")) == 403
    assert device.post(f"connections/{gateway.pk}/token/").status_code == 403
    for path in ("", "materials/", "schema/", f"connections/{gateway.pk}/"):
        assert device.get(path).status_code == 403


def test_an_ingest_token_ends_with_its_users_role(device, gateway):
    membership = Membership.objects.get()
    membership.role = "officer"
    membership.save()
    assert send(device, gateway) == 403


@pytest.mark.parametrize(
    ("role", "scope", "statuses"),
    [
        ("administrator", "write", (202, 201)),
        ("administrator", "read", (403, 403)),
        ("officer", "write", (403, 403)),
    ],
)
def test_sending_and_issuing_take_an_administrator(hall, gateway, role, scope, statuses):
    api = member(hall, role, scope)
    assert (
        send(api, gateway),
        api.post(f"connections/{gateway.pk}/token/").status_code,
    ) == statuses


def test_another_warehouses_connection_does_not_exist(gateway):
    assert send(member(make_warehouse("Other"), "administrator"), gateway) == 404


def test_only_an_enabled_http_connection_takes_bytes(gateway):
    off = make_connection(gateway.installation, "Off", enabled=False)
    serial = make_connection(
        gateway.installation, "Serial", "dwm1001", "serial", port="/dev/ttyACM0"
    )
    api = site_administrator()
    assert (send(api, off), send(api, serial)) == (409, 409)


def test_an_ingest_token_expires_with_the_token_that_issued_it(gateway):
    tomorrow = timezone.now() + timedelta(days=1)
    site_administrator(expires_at=tomorrow).made(f"connections/{gateway.pk}/token")
    assert ApiToken.objects.get(scope="ingest").expires_at == tomorrow
