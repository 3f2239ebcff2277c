"""What the contract asks of every installed driver."""

import faulthandler
import json
import math
import random
import re
import tracemalloc
from functools import cache
from itertools import chain, pairwise

import pytest

from benchmarks.decoders import START_S, make, sample, usual_kind
from hardware.contract import Decoded, Kind, drivers
from hardware.drivers.json_http.messages import MessageDriver
from hardware.screening import MAX_SAMPLE_CHARS, screen

KINDS = (Kind.RANGE, Kind.RSSI, Kind.POSITION, Kind.CHIRP)
HANG_S = 120

ODD_VALUES = [
    *b"NaN nan Infinity -inf 1e999 -1e999 1e-999 -0 0x10 1_0 true null [] {} [[1]] - .".split(),
    *(b"9" * digits for digits in (20, 310, 400, 5000)),
    b"-" + b"9" * 400,
    b'{"a":{}}',
    b'""',
    rb'"\ud800"',
    rb'"\u0000"',
    b'"0001-01-01T00:00:00+23:59"',
    b'"9999-12-31T23:59:59-23:59"',
    b"\xed\xa0\x80",
    "\u0663\u00b2".encode(),
    b"[" * 3000 + b"]" * 3000,
    b"[" * 400 + b"]" * 400,
]
HUGE = [
    b"[" * 200_000,
    b'{"a":' * 40_000,
    b"[" * 50_000 + b"]" * 50_000,
    b'"' + b"\\" * 200_000,
    b"[" + b"0," * 20_000 + b"0]",
    *(filler * 100_000 for filler in (b"9", b" ", b"/", b"\0", b"\xff\x47", b"\x7d")),
]
# What `encode` never writes, so that its parsers are fuzzed too.
OTHER_INPUT = {
    "dwm1001": b"1A01[0.00,0.00,2.00]=5.00 le_us=1900 est[3.00,4.00,2.00,88]\r\n"
    b'dwm/node/0e21/uplink/location {"position":{"x":1,"y":3,"z":0,"quality":64},'
    b'"timestamp":"17"}\n',
    "forklift": b'scan ]C100095212340000041019 vehicle="Truck 1" time=1750000000\r\n'
    b"forklifts/T1/report height 1.7 id=8\n",
    "espresense": b'espresense/devices/a/b {"rssi":-70,"mV":3000,"batt":80}\n',
    "openmqttgateway": b'home/a/BTtoMQTT/b {"id":"b","rssi":-70,"volt":3.0,"batt":80}\n',
    "omlox": b'{"event":"message","topic":"location_updates","payload":[{"provider_id":"a",'
    b'"crs":"local","accuracy":1,"position":{"coordinates":[1,2]}}]}',
    "swarm": b"=0000A1B2C3D4\r\n{000000000011}=0,001275,-61\r\n*NIN:0000A1B2C3D4,24,-74,031\r\n",
}

pytestmark = pytest.mark.parametrize("name", [*drivers.loaded, *drivers.failures])


@pytest.fixture(autouse=True)
def _no_hang():
    faulthandler.dump_traceback_later(HANG_S, exit=True, file=2)
    yield
    faulthandler.cancel_dump_traceback_later()


@cache
def valid_input(name):
    instants = chain.from_iterable(sample(name, kind, 2) for kind in (*KINDS, None))
    return b"".join(instant.data for instant in instants) + OTHER_INPUT.get(name, b"")


def decode(name, pieces, *, restarting=False):
    driver, parts = make(name), []
    for piece in filter(None, pieces):
        parts.append(driver.feed(piece))
        if restarting:
            state, driver = driver.save(), make(name)
            driver.restore(state)
    parts.append(driver.finish())
    return Decoded(
        [reading for part in parts for reading in part.readings],
        [reject for part in parts for reject in part.rejects],
        [battery for part in parts for battery in part.batteries],
        [report for part in parts for report in part.reports],
    )


def mutated(data, chance):
    data = bytearray(data)
    for _ in range(chance.randint(1, 5)):
        at, other = chance.randrange(len(data) + 1), chance.randrange(len(data) + 1)
        news = [b"", chance.randbytes(chance.randint(1, 3)), data[other : other + 20], b"\n"]
        data[at : at + chance.choice([0, 1, 1, 9])] = chance.choice(news)
    return bytes(data)


def assert_harmless(name, data):
    """What passes the screen can be filtered, and what does not can be stored."""
    decoded = decode(name, [data[: len(data) // 2], data[len(data) // 2 :]], restarting=True)
    for each in (decoded, decode(name, [data])):
        screened = screen(each, START_S + 10)
        for reading in screened.readings:
            figures = reading[4:6] if reading.kind == Kind.POSITION else [reading.value]
            assert all(map(math.isfinite, [*figures, reading.time_s])), data
            assert (reading.tag + reading.beacon).isprintable(), data
        for report in screened.reports:
            assert math.isfinite(report.time_s), data
            assert not math.isinf(report.fork_height_m), data
            assert (report.vehicle + report.report_id).isprintable(), data
        for reason, shown in screened.rejects:
            assert (reason + shown).isprintable()
            assert len(shown) <= MAX_SAMPLE_CHARS
        json.dumps(
            [screened.readings, screened.batteries, screened.reports], ensure_ascii=False
        ).encode()


def test_it_decodes_what_it_encodes(name):
    assert sample(name, usual_kind(name), 1)
    reports = sample(name, None, 30)
    decoded = screen(decode(name, [instant.data for instant in reports]), None)
    assert decoded.reports == [instant.readings[0] for instant in reports]
    for kind in KINDS:
        instants = sample(name, kind, 30)
        sent = [reading for instant in instants for reading in instant.readings]
        decoded = screen(decode(name, [instant.data for instant in instants]), None)
        assert not decoded.rejects
        for got, wanted in zip(decoded.readings, sent, strict=True):
            assert (got.kind, got.beacon.lower()) == (kind, wanted.beacon.lower())
            assert got.tag.lower() in ("", wanted.tag.lower())
            tolerance = 1e-6 if kind == Kind.CHIRP else 1e-3
            figures = slice(4, 7) if kind == Kind.POSITION else slice(3, 4)
            assert got[figures] == pytest.approx(wanted[figures], abs=tolerance)
            assert math.isnan(got.time_s) or abs(got.time_s - wanted.time_s) < 1e-3


def test_a_split_and_a_restart_change_nothing(name):
    if isinstance(make(name), MessageDriver):  # it is given whole bodies, so split between them
        bodies = [instant.data for instant in sample(name, usual_kind(name), 5)]
        assert repr(decode(name, bodies, restarting=True)) == repr(decode(name, [b"".join(bodies)]))
        return
    chance, valid = random.Random(1), valid_input(name)
    for stream in (valid, mutated(valid, chance)):
        whole = repr(decode(name, [stream]))  # NaN equals itself only in print
        for at in range(1, len(stream)):
            assert repr(decode(name, [stream[:at], stream[at:]], restarting=True)) == whole, at
    stream = valid + chance.randbytes(700) + b"7" * 20_000 + mutated(valid, chance) + valid
    cuts = [0, *sorted(chance.sample(range(len(stream)), 300)), len(stream)]
    pieces = [stream[start:end] for start, end in pairwise(cuts)]
    assert repr(decode(name, pieces, restarting=True)) == repr(decode(name, [stream]))


def test_random_and_damaged_bytes_are_harmless(name):
    chance = random.Random(2)
    for _ in range(150):
        assert_harmless(name, chance.randbytes(chance.randint(1, 300)))
        assert_harmless(name, mutated(valid_input(name), chance))


def test_an_odd_value_in_any_field_is_harmless(name):
    lines = {re.sub(rb"\d+", b"", line): line for line in valid_input(name).splitlines(True)}
    for line in lines.values():
        for field in re.finditer(rb'"[^"]*"|-?\d[\d.]*', line):
            for odd in ODD_VALUES:
                assert_harmless(name, line[: field.start()] + odd + line[field.end() :])


def test_deep_and_huge_input_is_harmless(name):
    start = valid_input(name)[:40]
    for data in HUGE:
        assert_harmless(name, data)
        assert_harmless(name, start + data + b"\n")


def test_endless_noise_takes_bounded_memory(name):
    chance, driver = random.Random(3), make(name)
    no_line_ends = bytes.maketrans(b"\r\n\x7e", b"abc")
    tracemalloc.start()
    try:
        for block in range(100):
            noise = chance.randbytes(8192)
            noise = noise if block < 10 else noise.translate(no_line_ends)
            rejects = len(driver.feed(noise).rejects)
        held_bytes, _ = tracemalloc.get_traced_memory()
    finally:
        tracemalloc.stop()
    assert held_bytes < 200_000  # of the 819,200 that it was fed
    assert len(driver.save()) < 20_000
    assert rejects, "it has stopped reporting the noise"
