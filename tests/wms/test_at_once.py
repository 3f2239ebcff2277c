"""Several clients of a real server, on SQLite and on PostgreSQL."""

from concurrent.futures import ThreadPoolExecutor

import pytest

from tests.factories import OUTLINE_M
from tests.wms.sending import Wms, lines, message


@pytest.fixture
def wms(stack, request):
    made = stack.api.post("warehouses/", json={"name": request.node.name, "outline_m": OUTLINE_M})
    pk = made.json()["id"]
    rack = {"warehouse": pk, "name": "R", "x_m": 0, "y_m": 5, "bays": 30, "levels": 1}
    stack.api.post("racks/", json=rack).raise_for_status()
    wms, time = Wms(stack.api, pk), message(0)["occurred_at"]
    for hazard in "acid", "base":
        facts = {"name": f"Some {hazard}", "state": "liquid", "hazards": [hazard]}
        wms.send("materials", {"id": hazard, "occurred_at": time, **facts})
    wms.pk = pk
    return wms


def test_trucks_that_ask_at_once_are_kept_apart(wms):
    def bay(n):
        held = wms.reserve(f"T{n}", lines=lines(["acid", "base"][n % 2], 10), near_m=[0, 5])
        return int(held["slot"].split("-")[1])

    with ThreadPoolExecutor(6) as pool:
        bays = list(pool.map(bay, range(6)))
    assert len(set(bays)) == 6
    assert min(abs(acid - base) for acid in bays[::2] for base in bays[1::2]) >= 7


def test_a_batch_sent_several_times_at_once_is_applied_once(wms):
    with ThreadPoolExecutor(4) as pool:
        sent = pool.map(lambda _: wms.send("receipts", message(0, lines=lines())), range(4))
    assert sorted(sent) == [["applied"]] + [["repeated"]] * 3


def test_stock_read_among_writers_is_the_stock_book_up_to_its_sequence(wms):
    wms.send("receipts", *(message(0, f"P{n}", lines=lines(), slot="R-01-1") for n in range(3)))

    def write(n):
        for minute in range(1, 7):
            wms.send("moves", message(minute, f"P{n}", slot=f"R-{10 * n + minute:02}-1"))

    def read():
        url, slots = f"{wms.base}stock/?limit=2", {}
        while url:
            page = wms.api.get(url).json()
            slots |= {row["pallet"]: row["slot"] for row in page["results"]}
            url = page["next"]
        return page["sequence"], slots

    with ThreadPoolExecutor(3) as pool:
        writers, readings = [pool.submit(write, n) for n in range(3)], [read()]
        while not all(writer.done() for writer in writers):
            readings.append(read())
    assert [writer.result() for writer in writers] == [None] * 3
    book = wms.api.get("events/", params={"warehouse": wms.pk}).json()["results"]
    for sequence, slots in [*readings, read()]:
        so_far = [event for event in book if event["sequence"] <= sequence]
        assert slots == {event["pallet_code"]: event["slot_name"] for event in so_far}
