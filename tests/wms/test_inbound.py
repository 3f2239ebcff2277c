from datetime import timedelta
from itertools import permutations

import pytest
from django.utils import timezone

from tests.factories import make_pallet, make_warehouse
from tests.warehouse.api.clients import member
from tests.wms.sending import START, Wms, lines, message
from warehouse import events, whereabouts
from warehouse.api.inbound import MAX_ITEMS
from warehouse.models import AuditEntry, Material, Source, StockEvent


def test_a_pallets_life_sent_twice_is_lived_once(wms):
    life = [
        ("receipts", message(0, lines=lines(), slot="r-01-1"), {"P1": ("R-01-1", "220")}),
        ("quantities", message(1, lines=lines(gal=55.5)), {"P1": ("R-01-1", "55.5")}),
        ("moves", message(2, slot="R-02-1"), {"P1": ("R-02-1", "55.5")}),
        ("shipments", message(3), {}),
        ("receipts", message(4, lines=lines(gal=9), x_m=3, y_m=9), {"P1": (None, "9")}),
    ]
    for kind, item, stock in life:
        assert (wms.send(kind, item), wms.stock()) == (["applied"], stock)
    entries = AuditEntry.objects.count()
    assert [wms.send(kind, item) for kind, item, _ in life] == [["repeated"]] * 5
    assert AuditEntry.objects.count() == entries
    book = [
        (event.kind, event.slot_name, (event.occurred_at - START) / timedelta(minutes=1))
        for event in StockEvent.objects.all()
    ]
    assert book == [
        *[("storage", "R-01-1", 0), ("retrieval", "R-01-1", 2)],
        *[("storage", "R-02-1", 2), ("retrieval", "R-02-1", 3), ("storage", "", 4)],
    ]


def test_the_order_of_arrival_does_not_matter(wms):
    later = [
        ("moves", 1, {"slot": "R-02-1"}),
        ("receipts", 2, {"slot": "R-03-1", "lines": lines(gal=2)}),
        ("quantities", 3, {"lines": lines(gal=3)}),
    ]
    for n, order in enumerate(permutations(later)):
        wms.send("receipts", message(0, f"P{n}", lines=lines(), slot="R-01-1"))
        for kind, minute, values in order:
            wms.send(kind, message(minute, f"P{n}", **values))
    assert list(wms.stock().values()) == [("R-03-1", "3")] * 6


def test_a_late_message_undoes_neither_a_shipment_nor_an_observed_move(wms, hall):
    wms.send("receipts", message(0, lines=lines()), message(0, "P2", lines=lines()))
    wms.send("shipments", message(9))
    assert wms.send("receipts", message(5, lines=lines())) == ["superseded"]
    whereabouts.put_in_slot(hall.pallets.get(code="P2"), hall.slots.get(name="R-09-1"))
    late = [message(6, code, slot="R-01-1") for code in ("P1", "P2")]
    assert wms.send("moves", *late) == ["superseded"] * 2
    assert wms.stock() == {"P2": ("R-09-1", "220")}


def test_a_material_keeps_the_newest_word_on_each_field(wms):
    def item(minute, **values):
        return {k: v for k, v in message(minute, **values).items() if k != "pallet"}

    new, old = item(2, name="Lye", hazards=["base"]), item(1, name="LYE", hazards=[], state="solid")
    assert wms.send("materials", new, old, new) == ["applied", "applied", "repeated"]
    assert Material.objects.values_list("hazards", "state").get(name="Lye") == (["base"], "solid")


@pytest.mark.parametrize(
    ("wrong", "path"),
    [
        ({"slot": "Nowhere"}, ["slot"]),
        ({"x_m": 1}, ["slot"]),
        ({"x_m": 99, "y_m": 1}, ["x_m"]),
        ({"pallet": "106141412345678900"}, ["pallet"]),
        ({"id": "P1-0"}, ["id"]),
        ({"occurred_at": "2199-01-01T00:00:00Z"}, ["occurred_at"]),
        ({"lines": lines("gold")}, ["lines", "0", "material"]),
        ({"lines": [{"material": "Some acid", "quantity": "1"}]}, ["lines", "0", "unit"]),
    ],
)
def test_one_bad_item_is_named_and_nothing_is_saved(wms, hall, wrong, path):
    items = [message(0, lines=lines(), slot="R-01-1"), message(0, "P2", lines=lines()) | wrong]
    faults = wms.post("inbound/receipts", items=items).json()
    for step in "items", "1", *path:
        assert list(faults) == [step]
        faults = faults[step]
    assert (hall.pallets.count(), hall.inbound_messages.count(), events.last_sequence()) == (
        0,
        0,
        0,
    )


def test_a_batch_has_limits(wms):
    many = [message(0)] * (MAX_ITEMS + 1)
    assert "200" in wms.post("inbound/shipments", items=many).text
    long = [message(0, lines=lines() * 100)] * 11
    assert "1,000 lines" in wms.post("inbound/receipts", items=long).text


def test_who_may_send_and_ask(hall):
    make_pallet(hall, "P1")
    callers = [
        (member(hall, "viewer"), [403, 403, 200]),
        (member(hall, "officer", "read"), [403, 403, 200]),
        (member(make_warehouse("Other"), "administrator"), [404] * 3),
    ]
    for api, statuses in callers:
        wms = Wms(api, hall.pk)
        asked = [wms.post(route, pallet="P1") for route in ("reservations", "put-away")]
        assert [r.status_code for r in [wms.post("inbound/moves", items=[]), *asked]] == statuses


def test_later_pages_show_the_stock_of_the_first(wms, hall):
    wms.send("receipts", *(message(0, f"P{n}", lines=lines(), slot=f"R-0{n}-1") for n in (1, 2, 3)))
    first = wms.api.get(f"{wms.base}stock/?limit=2").json()
    wms.send("shipments", message(1, "P3"))
    second = wms.api.get(first["next"]).json()
    assert [row["slot"] for row in first["results"] + second["results"]] == [
        f"R-0{n}-1" for n in (1, 2, 3)
    ]
    assert (first["sequence"], second["sequence"], second["next"]) == (3, 3, None)
    hall.stock_snapshots.update(taken_at=timezone.now() - timedelta(minutes=11))
    assert "expired" in wms.api.get(first["next"]).text


def test_a_tagged_pallet_is_in_the_slot_of_its_latest_storage(wms, hall):
    pallet, (one, two) = make_pallet(hall, "P1", at=(1, 1)), hall.slots.all()[:2]
    hall.whereabouts.update(source=Source.TAG)
    events.record("storage", pallet, slot=one)
    wrong = events.record("storage", pallet, slot=two)
    assert wms.stock()["P1"][0] == two.name
    events.retract(wrong)
    assert wms.stock()["P1"][0] == one.name
    events.record("retrieval", pallet, slot=one)
    assert wms.stock()["P1"][0] is None
