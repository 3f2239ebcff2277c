import hmac

import pytest
from django.core.exceptions import ValidationError
from django.db import DatabaseError, connection, transaction
from django.utils import timezone

from tests import factories as make
from tests.support.receivers import KEY, sweep, web_server
from tests.warehouse.api.clients import refused
from tests.warehouse.pages.browsing import signed_in
from warehouse import events, whereabouts
from warehouse.models import Source, StockEvent, Whereabouts


def book():
    return list(StockEvent.objects.values_list("kind", "slot_name", "vehicle_name", "x_m"))


def test_placing_records_what_it_implies(site):
    whereabouts.put_in_slot(site.pallet, site.a)
    whereabouts.put_in_slot(site.pallet, site.a)
    whereabouts.put_on_vehicle(site.pallet, site.truck)
    whereabouts.put_at(site.pallet, 8, 9, radius95_m=0.7)
    assert Whereabouts.objects.get(pallet=site.pallet).radius95_m == 0.7
    whereabouts.put_in_slot(site.odd, site.b, events=False)
    site.pallet.departed_at = timezone.now()
    site.pallet.save()
    assert book() == [
        ("storage", "A", "", 2),
        ("retrieval", "A", "Truck", 2),
        ("storage", "", "Truck", 8),
        ("retrieval", "", "", 8),
    ]


def test_placing_in_bulk_records_the_same(site):
    whereabouts.put_in_slot(site.pallet, site.a)
    for _ in range(2):
        with transaction.atomic():
            whereabouts.put_all(site.hall.pk, [(site.pallet, (4.0, 4.0)), (site.odd, site.a)])
    assert book()[1:] == [("retrieval", "A", "", 2), ("storage", "", "", 4), book()[0]]


def test_a_tagged_pallet_leaves_the_slot_that_the_book_has_it_in(site):
    whereabouts.put_at(site.pallet, 2.1, 3, events=False)
    Whereabouts.objects.update(source=Source.TAG)
    events.record("storage", site.pallet, slot=site.a, source="tag")
    whereabouts.put_on_vehicle(site.pallet, site.truck)
    assert book()[1:] == [("retrieval", "A", "Truck", 2)]


@pytest.mark.parametrize("statement", ["UPDATE {} SET kind = 'x'", "DELETE FROM {}"])
def test_the_database_refuses_a_change(site, statement):
    events.record("storage", site.pallet)
    with pytest.raises(DatabaseError, match="append-only"), transaction.atomic():
        connection.cursor().execute(statement.format("warehouse_stockevent"))


def test_corrections_form_a_chain_and_reach_whoever_got_the_event(site):
    first = events.record("storage", site.pallet, slot=site.a)
    events.record("storage", site.pallet, slot=site.b, corrects=first)
    assert events.retract(first) == events.retract(first)
    events.record("retrieval", site.odd)
    assert site.api.listed("events", "corrects") == [None, 1, 2, None]
    assert site.api.listed("events", "sequence", slot=site.a.pk) == [1, 2]
    assert site.api.listed("events", "sequence", kind="storage", after=1) == [2, 3]
    label = "]C100395212340000123454"
    assert site.api.listed("events", "sequence", pallet_code=label) == [1, 2, 3]


def test_pages_follow_on_and_hide_other_warehouses(site):
    foreign = make.make_warehouse("Other").pallets.create(code="X")
    for pallet in [site.pallet, foreign, site.odd] * 2:
        events.record("storage", pallet)
    first = site.api.get("events/?limit=3").json()
    last = site.api.get(first["next"]).json()
    assert [each["sequence"] for each in first["results"] + last["results"]] == [1, 3, 4, 6]
    assert last["next"] is None
    assert b"pallet:%d" % foreign.warehouse_id not in site.api.get("epcis/events").content


def test_a_query_that_could_mislead_is_refused(site):
    for query in ["after=-1", "after=1", "after=x", "wait=61", "wait=nan", "kind=x", "cursor=1"]:
        assert refused(site.api.get(f"events/?{query}")) == [query.split("=")[0]]


def test_a_webhook_gets_what_the_api_gives_signed(site):
    with web_server() as web:
        site.hall.destinations.create(name="WMS", hears_events=True, **web.fields)
        site.hall.destinations.create(name="Siren", **web.fields)
        whereabouts.put_in_slot(site.odd, site.a)
        whereabouts.put_in_slot(site.odd, site.b)
        sweep()
    listed = site.api.get("events/").json()["results"]
    assert [each.json["stock_event"] for each in web.requests] == listed
    request = web.requests[1]
    assert request.json["event"] == "stock.retrieval"
    signed = request.headers["Palletwatch-Timestamp"].encode() + b"." + request.body
    digest = hmac.new(KEY.encode(), signed, "sha256").hexdigest()
    assert request.headers["Palletwatch-Signature"] == f"sha256={digest}"


def test_only_a_webhook_hears_events(site):
    with pytest.raises(ValidationError, match="Only a webhook"):
        site.hall.destinations.create(name="Mail", recipients="a@example.com", hears_events=True)


def test_the_list_and_the_pallet_show_events_as_text(site):
    events.retract(events.record("storage", site.pallet, slot=site.b, confidence=0.996))
    browser = signed_in(make.make_user("vera", site.hall))
    for path in ["events/", f"pallets/{site.pallet.pk}/"]:
        text = browser.get(f"/w/{site.hall.pk}/{path}").text
        assert all(part in text for part in ["B &lt;i&gt;", "Voided by 2", "99 %"])
