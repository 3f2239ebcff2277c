import pytest

from hardware.contract import Kind, Reading
from hardware.drivers.tinyos.framing import pack
from tests.hardware.devices import FakeDevice, reading
from tests.hardware.drivers.decoding import decode, make, reasons, values
from tests.support.processes import eventually

FRAME = bytes.fromhex("7E 45 00 FFFF 007D5E 02 22 0A FFE2 6197 7E")
PACKET = bytes.fromhex("00 FFFF 007E 02 22 0A FFE2")


def test_the_demo_frame_gives_a_level():
    assert values(decode("tinyos", FRAME)) == [("", "126", -75)]
    assert values(decode("tinyos", FRAME, offset_db=0, beacon="dock")) == [("126", "dock", -30)]


def test_the_encoder_gives_the_same_frame():
    assert make("tinyos").encode([Reading(Kind.RSSI, "", "126", -75)], {}) == FRAME


def test_every_byte_survives_escaping():
    levels = [Reading(Kind.RSSI, "", str(node * 256 + node), -60) for node in range(255)]
    driver = make("tinyos")
    assert values(driver.feed(driver.encode(levels, {}))) == [level[1:4] for level in levels]


@pytest.mark.parametrize(
    ("damaged", "reason"),
    [
        (FRAME.replace(b"\xe2", b"\xe3"), "bad CRC (wrong baud rate?)"),
        (FRAME[:7], "bad CRC (wrong baud rate?)"),
        (FRAME[5:], "bad CRC (wrong baud rate?)"),
        (pack(b"\x45" + PACKET[:-1]), "malformed packet"),
        (pack(b"\x45" + PACKET.replace(b"\x0a", b"\x64")), "another message type"),
        (pack(b"\x42" + PACKET), "TinyOS 1 frame"),
    ],
)
def test_a_bad_frame_costs_no_other(damaged, reason):
    decoded = decode("tinyos", damaged + FRAME)
    assert (values(decoded), reasons(decoded)) == ([("", "126", -75)], [reason])


def test_a_resent_frame_counts_once_and_the_sequence_may_wrap():
    data = b"".join(pack(bytes([0x44, sequence]) + PACKET) for sequence in (254, 255, 255, 0))
    assert values(decode("tinyos", data)) == [("", "126", -75)] * 3


def test_only_a_frame_that_asks_is_acknowledged():
    asking = pack(b"\x44\x00" + PACKET)
    with FakeDevice() as device, reading(device, make("tinyos")):
        eventually(lambda: device.received or device.send(FRAME + asking))
    assert set(device.received.split(b"\x7e")) == {b"", bytes.fromhex("43 00 9F58")}
