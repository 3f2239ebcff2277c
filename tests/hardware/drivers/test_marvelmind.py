import math
import struct

import pytest

from hardware.contract import Kind, Reading
from hardware.drivers.marvelmind.framing import frame
from hardware.screening import screen
from tests.hardware.drivers.decoding import decode, make, reasons, values
from warehouse.errors import InputError

PLACE = "39300000 3CF6FFFF 08070000"
SLOTS = "0C 017210000000 02E71D000000 032823000001 000000000000"
POSITION = bytes.fromhex(f"FF47 1100 16 60EA0000 {PLACE} 02 0C 0020 2800 F327")
UNPLACED = bytes.fromhex(f"FF47 1100 16 DDEA0000 {PLACE} 03 0C 0020 2800 5510")
DATED = bytes.fromhex(f"FF47 8100 1A CA46A76095010000 {PLACE} 02 0C 8403 2800 E9CC")
RANGES = bytes.fromhex(f"FF47 0400 20 {SLOTS} 60EA0000 2800 00 9257")
DATED_RANGES = bytes.fromhex(f"FF47 8400 24 {SLOTS} CA46A76095010000 2800 00 F3C6")
DATE_S = 1741083330.25
AT = ("12", 12.345, -2.5, 1.8, 0.04)


def places(decoded):
    return [(r.tag, r.x_m, r.y_m, r.z_m, r.age_s) for r in decoded.readings]


@pytest.mark.parametrize("data", [POSITION, DATED, frame(0x81, DATED[5:-2] + b"more")])
def test_a_position_is_dated_by_its_arrival_and_age(data):
    decoded = decode("marvelmind", data)
    assert (places(decoded), decoded.rejects) == ([AT], [])
    assert screen(decoded, 100.0).readings[0].time_s == 99.96


def test_the_oldest_code_is_in_centimetres():
    data = frame(0x01, struct.pack("<I3hBBHH", 64, 1234, -250, 180, 0, 12, 0, 0))
    assert places(decode("marvelmind", data)) == [("12", 12.34, -2.5, 1.8, 0)]


def test_a_flagged_position_is_not_used():
    decoded = decode("marvelmind", UNPLACED)
    assert (decoded.readings, reasons(decoded)) == ([], ["no position"])


@pytest.mark.parametrize("data", [RANGES, DATED_RANGES])
def test_only_valid_ranges_are_used(data):
    decoded = decode("marvelmind", data)
    assert values(decoded) == [("12", "1", 4.21), ("12", "2", 7.655)]
    assert [r.age_s for r in decoded.readings] == [0.04, 0.04]
    assert reasons(decoded) == ["range not valid"]


@pytest.mark.parametrize("data", [DATED, DATED_RANGES])
@pytest.mark.parametrize(("zone", "ahead_s"), [("UTC", 0), ("Europe/Berlin", 3600)])
def test_the_clock_is_read_in_the_given_zone(data, zone, ahead_s):
    assert decode("marvelmind", data, clock_zone=zone).readings[0].time_s == DATE_S - ahead_s


def test_an_absurd_clock_or_zone_is_refused():
    data = frame(0x81, struct.pack("<q", 2**62) + DATED[13:-2])
    assert reasons(decode("marvelmind", data, clock_zone="UTC")) == ["unreadable time"]
    with pytest.raises(InputError, match="not a time zone"):
        make("marvelmind", clock_zone="Berlin")


def test_the_uptime_may_wrap_or_restart():
    uptimes_ms = (2**32 - 1, 124, 60_000, 0)
    data = b"".join(frame(0x11, struct.pack("<I", ms) + POSITION[9:-2]) for ms in uptimes_ms)
    decoded = decode("marvelmind", data)
    assert places(decoded) == [AT] * 4
    assert all(math.isnan(r.time_s) for r in decoded.readings)


def test_the_battery_is_read_and_other_codes_are_skipped_whole():
    telemetry = frame(0x06, struct.pack("<Hb13x", 3712, -60))
    decoded = decode("marvelmind", telemetry + frame(0x99, POSITION))
    assert [battery[:2] for battery in decoded.batteries] == [("", 3.712)]
    assert (decoded.readings, decoded.rejects) == ([], [])


@pytest.mark.parametrize(
    ("damaged", "reason"),
    [
        (POSITION[:10] + b"\x31" + POSITION[11:], "bad CRC"),
        (POSITION[:12], "unfinished frame"),
        (POSITION[12:], "unfinished frame"),
        (b"\xff\x47\x11\x00\xf0", "unfinished frame"),
        (frame(0x11, b"short"), "frame too short for its code"),
    ],
)
def test_damage_costs_no_later_frame(damaged, reason):
    decoded = decode("marvelmind", damaged + POSITION * 10)
    assert (places(decoded), reasons(decoded)) == ([AT] * 10, [reason])


def test_a_frame_behind_a_false_header_is_found_when_the_stream_ends():
    driver = make("marvelmind")
    assert driver.feed(b"\xff\x47\x11\x00\xf0" + POSITION).readings == []
    assert places(driver.finish()) == [AT]


def test_the_encoder_fills_as_many_frames_as_it_needs():
    ranges = [Reading(Kind.RANGE, "12", str(n), n + 0.125, time_s=DATE_S) for n in range(1, 7)]
    driver = make("marvelmind", clock_zone="America/Chicago")
    decoded = driver.feed(driver.encode(ranges, {}))
    assert values(decoded) == [reading[1:4] for reading in ranges]
    assert {reading.time_s for reading in decoded.readings} == {DATE_S}
