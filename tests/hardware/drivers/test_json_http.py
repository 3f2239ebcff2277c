import json
import random

import pytest

from hardware.contract import drivers
from hardware.drivers.json_http.fields import to_fields

RANGE = {"kind": "range", "tag": "T1", "beacon": "B1", "range": 5.25}
RSSI = {"kind": "rssi", "tag": "T1", "beacon": "Küche", "rssi": -61, "time": 1741083330.25}
POSITION = {"kind": "position", "tag": "T2", "x": 1.5, "y": -2, "z": 0.5, "radius95": 0.3}
ALL = [RANGE, RSSI, POSITION]


def new_driver():
    driver = drivers.get("json")
    return driver(driver.parse_settings({}))


def decode(body):
    decoded = new_driver().feed(body if isinstance(body, bytes) else json.dumps(body).encode())
    assert all(reject.sample.isprintable() for reject in decoded.rejects)
    return [to_fields(r) for r in decoded.readings], [reject.reason for reject in decoded.rejects]


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
@pytest.mark.parametrize(
    "text",
    [
        json.dumps({"readings": ALL}, indent=2),
        json.dumps(ALL, ensure_ascii=False),
        "\r\n\r\n".join(map(json.dumps, ALL)),
    ],
)
def test_every_wrapping_reads_the_same(text, encoding):
    assert decode(text.encode(encoding)) == (ALL, [])


@pytest.mark.parametrize("item", ALL)
def test_kind_is_optional(item):
    assert decode({**item, "kind": None}) == ([item], [])


def test_one_item_may_hold_range_and_signal():
    readings, _ = decode({"tag": "T1", "beacon": "B1", "range": 5.25, "rssi": -70})
    assert readings == [RANGE, {"kind": "rssi", "tag": "T1", "beacon": "B1", "rssi": -70}]


def test_the_envelope_gives_tag_and_time_to_items_without():
    readings, _ = decode({"tag": 7, "time": 9, "readings": [{"x": 1, "y": 2}, RSSI]})
    assert readings == [{"kind": "position", "tag": "7", "x": 1, "y": 2, "time": 9}, RSSI]


@pytest.mark.parametrize("stamp", ["2025-03-04T10:15:30.250Z", "2025-03-04T11:15:30.25+01:00"])
def test_iso_times(stamp):
    assert decode({**RSSI, "time": stamp}) == ([RSSI], [])


@pytest.mark.parametrize("layout", ["[{0},{1},{0}]", "{0}\n{1}\n{0}"])
@pytest.mark.parametrize(
    ("item", "reason"),
    [
        ("[null]", "not an object"),
        ("{}", "no measurement"),
        ('{"kind": ["range"]}', "unknown kind"),
        ('{"x": 1}', "y is missing"),
        ('{"x": 1, "y": 2, "range": 3}', "kind is missing"),
        ('{"range": true}', "range is not a number"),
        ('{"range": "5\0\\ud800"}', "range is not a number"),
        ('{"range": 1, "tag": false}', "tag is not a name"),
        ('{"x": 1, "y": 2, "z": NaN}', "not a finite number"),
        ('{"range": 1, "time": "2025-03-04T10:15:30"}', "time has no UTC offset"),
        ('{"range": 1, "time": "\\ud800 o\'clock"}', "unreadable time"),
        pytest.param('{"range": ' + "9" * 5000 + "}", "not a finite number", id="huge"),
        pytest.param(
            '{"range": ' + "[" * 5000 + '"]"' + "]" * 5000 + "}", "range is not a number", id="deep"
        ),
    ],
)
def test_a_bad_item_harms_no_other(layout, item, reason):
    assert decode(layout.format(json.dumps(RANGE), item).encode()) == ([RANGE] * 2, [reason])


def test_a_broken_line_harms_no_other():
    assert decode(b'{"tag": "T\n' + json.dumps(RANGE).encode()) == ([RANGE], ["not JSON"])


@pytest.mark.parametrize(
    "body", [json.dumps(ALL, indent=2).encode()[:-9], b"[" * 99_999], ids=["cut", "deep"]
)
def test_a_broken_document_is_one_reject(body):
    assert decode(body) == ([], ["not JSON"])


def test_a_flood_of_bad_items_is_summed_up():
    readings, reasons = decode([{}] * 1500 + [RANGE])
    assert readings == [RANGE]
    assert reasons == ["no measurement"] * 1000 + ["too many bad items"]


def test_damaged_bodies_are_always_accounted_for():
    rng = random.Random(1)
    junk = [b"", b"\0", b"[", b"{", b'"', b"\n", b"true", b"1e999", b"\\ud800", b"\xff\xfe"]
    for _ in range(3000):
        body = bytearray(json.dumps(rng.choice([ALL, RSSI, {"readings": ALL}])).encode())
        for _ in range(rng.randint(1, 3)):
            at = rng.randrange(len(body))
            body[at : at + rng.randrange(4)] = rng.choice([*junk, rng.randbytes(1)])
        assert decode(bytes(body)) != ([], [])


def test_what_it_encodes_it_decodes():
    readings = new_driver().feed(json.dumps(ALL).encode()).readings
    assert decode(new_driver().encode(readings, {})) == (ALL, [])
