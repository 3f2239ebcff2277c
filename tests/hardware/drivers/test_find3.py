import json

import pytest

from tests.hardware.drivers.network import EXAMPLE_S, decode, mutations, run
from tests.reference import shared

LEVELS = {"02:00:00:aa:00:01": -52, "02:00:00:aa:00:02": -78}
SCAN = {"f": "hall1", "d": "Truck-3", "t": 1741083330250, "s": {"wifi": LEVELS}}
HEARD = [("truck-3", mac, level, EXAMPLE_S) for mac, level in LEVELS.items()]


def test_the_example():
    assert decode("find3", SCAN) == (HEARD, [])


def test_the_real_log():
    log = shared("reference/captures/find3-wifi.jsonl").read_bytes()
    readings, reasons = decode("find3", log)
    assert (len(readings), reasons) == (991, [])
    assert readings[0] == ("scanner1", "02:00:00:00:00:01", -81, 1439596537.334)
    assert len({time_s for *_, time_s in readings}) == 40


@pytest.mark.parametrize(("time_ms", "device_time"), [(0, True), (None, True), (5, False)])
def test_without_a_clock_the_arrival_counts(time_ms, device_time):
    readings, _ = decode("find3", SCAN | {"t": time_ms}, device_time=device_time)
    assert readings == [reading[:3] for reading in HEARD]


def test_a_passive_scanner_is_the_beacon():
    readings, _ = decode("find3", SCAN | {"passive": True})
    assert readings[0] == ("02:00:00:aa:00:01", "truck-3", -52, EXAMPLE_S)


def test_what_is_no_level_is_refused_alone():
    sensors = {"temperature": {"freezer": -20}, "bluetooth": {}, "wifi": {"a": "weak", **LEVELS}}
    reasons = ["not a radio's levels", "unreadable level"]
    assert decode("find3", SCAN | {"s": sensors}) == (HEARD, reasons)


@pytest.mark.parametrize("body", [b'{"f":"SECRET","d":"a"}', b'{"f" : "SECRET', b'{"f":"SECRET",'])
def test_the_family_is_in_no_sample(body):
    (reject,) = run("find3", body).rejects
    assert "SECRET" not in reject.sample


def test_a_scan_of_any_shape_does_not_harm_the_next():
    for other in mutations(SCAN):
        assert decode("find3", json.dumps([other, SCAN]).encode())[0][-2:] == HEARD
