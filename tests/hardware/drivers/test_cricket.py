import pytest

from tests.hardware.devices import FakeCricket, FakeDevice, joined, reading
from tests.hardware.drivers.decoding import decode, make, reasons, values
from tests.support.processes import eventually

NAME = "013a7c100b00005e"
ID = b"ID=01:3a:7c:10:0b:00:00:5e"
LINE = b"VR=2.0," + ID + b",SP=A-01,DB=250,DR=7500,TM=7954,TS=640032\r\n"


@pytest.mark.parametrize(
    ("line", "settings", "range_m"),
    [
        (LINE, {}, 2.576),
        (LINE, {"temperature_c": -20}, 2.394),
        (b"VR=2.0,ID=1:3a:7c:10:b:0:0:5e,SP=A-01,DB=251,DR=7542,TM=7900,TS=641056\n", {}, 2.590),
        (LINE.replace(b"DB=250", b"DB=98"), {}, 2.576),  # set to inches
        (LINE.replace(b"A-01", b"Bay 1, left"), {}, 2.576),
        (b"DR=7500," + ID + b"\r", {}, 2.576),
        (ID + b",DB=250\r\n", {}, 2.5),
        (ID + b",DB=100\r\n", {"unit": "inch"}, 2.54),
    ],
)
def test_a_line_gives_its_range(line, settings, range_m):
    decoded = decode("cricket", line, **settings)
    assert values(decoded) == [("", NAME, pytest.approx(range_m, abs=0.0005))]
    assert decoded.rejects == []


def test_a_fixed_listener_takes_the_sender_for_the_tag():
    assert values(decode("cricket", LINE, beacon="north")) == [(NAME, "north", 2.57565)]


def test_radio_without_ultrasound_and_replies_are_no_fault():
    decoded = decode("cricket", b"VR=2.0," + ID + b",SP=A-01,TS=642016\r\nP TP 1\r\nTP 1\r\n")
    assert (decoded.readings, decoded.rejects) == ([], [])


def test_the_uptime_may_wrap_or_restart():
    data = b"".join(LINE.replace(b"640032", ms) for ms in (b"4294967264", b"32", b"9600", b"0"))
    assert values(decode("cricket", data)) == [("", NAME, 2.57565)] * 4


@pytest.mark.parametrize(
    ("line", "reason"),
    [
        (LINE[:-25] + LINE, "malformed line"),
        (LINE[14:], "malformed line"),
        (LINE.replace(b"7500", b"750"), "distance and flight time disagree"),
        (LINE.replace(b"DB=250", b"DB=25"), "distance and flight time disagree"),
        (b"$Cricket2,ver=3.0,space=A\r\n", "version 1 output format"),
        (b"\xf8\x80\xfe\r\n", "not text (wrong baud rate?)"),
    ],
)
def test_a_damaged_line_gives_no_range(line, reason):
    decoded = decode("cricket", line)
    assert (decoded.readings, reasons(decoded)) == ([], [reason])


def test_a_silent_listener_is_switched_on():
    with FakeCricket(LINE) as device, reading(device, make("cricket")) as chunks:
        eventually(lambda: LINE in joined(chunks))
    assert device.received == b"P OU 3\r"


def test_a_streaming_listener_is_left_alone():
    with FakeDevice() as device, reading(device, make("cricket")) as chunks:
        eventually(lambda: device.send(LINE) or joined(chunks).count(LINE) > 35)
    assert device.received == b""
