import re

import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext
from django.urls import reverse
from django.utils.html import strip_tags

from hardware import backlog
from hardware.contract import Battery, Decoded, drivers
from tracking.models import Tag


def table(client, site, kind, query=""):
    text = client.get(reverse(f"{kind}health-list", args=[site.warehouse.pk]) + query).text
    rows = [re.findall(r"<td.*?>(.*?)</td>", row, re.S) for row in text.split("<tr")]
    cells = [[strip_tags(cell).strip() for cell in row] for row in rows if len(row) > 1]
    return {row[0]: row[1:] for row in cells}


def test_rates_and_rejects_are_shown_for_each_device(site):
    for _ in range(25):
        site.send([{"tag": "T1", "beacon": b, "range": 9} for b in ("A001", "A002")], after_s=0.5)
    site.send({"tag": "T1", "beacon": "A002", "range": -1})
    client = site.client("viewer")
    assert table(client, site, "connection")["Gateway"][2:] == ["4", "50", "negative range: 1"]
    assert table(client, site, "tag")["T1"][2:] == ["4", "—", "negative range: 1"]
    beacons = table(client, site, "beacon")
    assert beacons["A001"][3:] == ["2", "—", "—"]
    assert beacons["A003"][1] == "Never heard"
    assert list(table(client, site, "beacon", "?trouble=Refused+readings")) == ["A002"]
    assert list(table(client, site, "beacon", "?trouble=Silent")) == ["A003", "A004"]
    assert not table(client, site, "tag", "?trouble=Silent")
    site.sweep(after_s=61)
    assert table(client, site, "tag", "?trouble=Silent")["T1"][:3:2] == ["Silent", "—"]


@pytest.mark.parametrize(
    ("kind", "name", "reports", "text"),
    [
        ("tag", "T1", [{"percent": 21}], "21 %"),
        ("tag", "T1", [{"percent": 21}, {"percent": 20}], "20 % Low"),
        ("tag", "T1", [{"percent": 5}, {"percent": 100}, {"volts": 3}], "100 %, 3.00 V"),
        ("beacon", "A001", [{"volts": 3.4}], "3.40 V"),
        ("beacon", "A001", [{"volts": 4.2}, {"volts": 3.4}], "3.40 V Low"),
    ],
)
def test_a_low_battery_is_flagged(site, monkeypatch, kind, name, reports, text):
    for levels in reports:
        decoded = Decoded(batteries=[Battery(name.lower(), **levels)])
        monkeypatch.setattr(drivers.get("json"), "feed", lambda *_, decoded=decoded: decoded)
        site.send(b"{}")
    client = site.client()
    assert table(client, site, kind)[name][-2] == text
    assert list(table(client, site, kind, "?trouble=Low+battery")) == [name] * ("Low" in text)


def test_raw_lines_are_text_or_hex_and_bounded(site):
    client = site.client()
    url = reverse("connection-raw", args=[site.warehouse.pk, site.connection.pk])
    assert "Nothing has arrived" in client.get(url).text
    for data in (b"x\n" * 100_000, b"<b>one</b>\r\n", b"", b"\xff\x47\x11\x00"):
        site.send(data)
    lines = re.search("<pre.*?>(.*)</pre>", client.get(url).text, re.S)[1].splitlines()
    assert lines[-4:] == ["x", "&lt;b&gt;one&lt;/b&gt;", "(break in the stream)", "ff 47 11 00"]
    assert len(lines) == 100


def test_more_tags_take_no_more_queries(site, monkeypatch):
    monkeypatch.setattr(backlog, "MEASURE_EVERY_S", 0)  # or the clock decides which post measures

    def queries(count):
        with CaptureQueriesContext(connection) as made:
            site.send([{"tag": f"N{n}", "x": 1, "y": 1} for n in range(count)], after_s=1)
        return len(made)

    for n in range(50):
        Tag.objects.create(warehouse=site.warehouse, name=f"N{n}")
    queries(50), queries(50)  # the first writes to the trail, and the second reads that
    # Of two passes each, since one in four also trims the journal.
    assert min(queries(2), queries(2)) == min(queries(50), queries(50))
