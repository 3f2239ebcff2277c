import base64
import time

import pytest

from hardware import receipts
from hardware.models import ConnectionState, InboxBatch
from tests.factories import make_connection, make_installation, make_warehouse
from tests.warehouse.api.clients import site_administrator


@pytest.fixture
def installation(db):
    return make_installation(make_warehouse())


def stored():
    return [bytes(batch.data) for batch in InboxBatch.objects.order_by("pk")]


def test_a_key_stores_a_body_once_for_each_connection(installation, monkeypatch):
    api, (one, two) = site_administrator(), (make_connection(installation, n) for n in "12")

    def send(to, body, key):
        options = {"content_type": "text/plain", "headers": {"Idempotency-Key": key}}
        return api.post(f"connections/{to.pk}/ingest/", body, **options).status_code

    assert [send(one, b"a", "k"), send(one, b"a", "k"), send(one, b"b", "k")] == [202, 202, 409]
    assert [send(two, b"c", "k"), send(one, b"d", "k" * 201)] == [202, 400]
    monkeypatch.setattr(receipts, "KEEP_KEYS_S", -1)
    assert send(one, b"e", "k") == 202
    assert stored() == [b"a", b"c", b"e"]


@pytest.fixture
def forward(installation):
    api, link = site_administrator(), make_connection(installation, "G", "dwm1001", "gateway")

    def post(first, texts, run="r", at_s=1000.0, fault=""):
        chunks = [
            {"received_s": at_s, "data": base64.b64encode(t.encode()).decode()} for t in texts
        ]
        body = {"fault": fault, "batch": {"run": run, "first_number": first, "chunks": chunks}}
        return api.post(f"connections/{link.pk}/gateway/", body).status_code

    return post


def test_overlapping_batches_add_only_what_is_new_and_a_gap_breaks_the_stream(forward):
    for first, texts in [(1, "ab"), (1, "ab"), (2, "bcd"), (1, "a"), (5, "e"), (9, "i")]:
        assert forward(first, texts) == 200
    forward(1, "z", run="next")
    assert b"".join(data or b"|" for data in stored()) == b"|abcde|i|z"


def test_a_gateways_times_are_kept_but_never_in_the_future(forward):
    assert forward(1, "") == 400
    forward(1, "a")
    forward(2, "b", at_s=1e12, fault="No port")
    *_, old, new = InboxBatch.objects.order_by("pk")
    assert old.received_s == 1000 < new.received_s <= time.time()
    assert ConnectionState.objects.get().link_error == "No port"
