import pytest

from hardware.contract import Kind
from tests.hardware.devices import FakeDevice, FakeSwarm, joined, reading
from tests.hardware.drivers.decoding import decode, make, reasons, values
from tests.support.processes import eventually
from warehouse.errors import InputError

OWN, A, B, C = "0000A1B2C3D4", "000000000011", "000000000012", "000000000013"
TO_A = "*RRN:0000A1B2C3D4,000000000011,0,000842,0004,-58"
TO_B = "*RRN:0000A1B2C3D4,000000000012,0,002310,002C,-74,+19,031"
FROM_B = "*RRN:000000000012,0000A1B2C3D4,0,000500,04, -60"


def hear(*lines, **settings):
    return decode("swarm", "".join(f"{line}\r\n" for line in lines).encode(), **settings)


def test_notifications_give_ranges_levels_and_batteries():
    decoded = hear(TO_A, TO_B, "*NIN:0000A1B2C3D4,04,?", f"*NIN:{C},0022,1,-2,980,029", levels=True)
    assert values(decoded) == [(OWN, A, 8.42), (OWN, A, -58), (OWN, B, 23.1), (OWN, B, -74)]
    assert [r.kind for r in decoded.readings] == [Kind.RANGE, Kind.RSSI] * 2
    assert [battery[:2] for battery in decoded.batteries] == [(B, 3.1), (C, 2.9)]
    assert decoded.rejects == []


@pytest.mark.parametrize("request_", [f"{{{B}}}", f"RATO 0 {B}\r\n"])
def test_a_reply_is_about_the_node_last_asked_for_and_only_once(request_):
    decoded = hear(request_ + TO_A, "=0,001275,-61", "=0,001300,-61", levels=True)
    assert values(decoded)[2:] == [("", B, 12.75), ("", B, -61)]
    assert reasons(decoded) == ["reply to no request"]


def test_a_request_made_in_the_middle_of_a_notification_harms_neither():
    for at in range(len(TO_A) + 1):
        decoded = hear(f"={OWN}", f"{TO_A[:at]}{{{B}}}{TO_A[at:]}", "=0,001275,-61")
        assert values(decoded) == [(OWN, A, 8.42), (OWN, B, 12.75)]


@pytest.mark.parametrize(
    ("line", "reason"),
    [
        (f"{{{A}}}=2,000000,-128", "ranging failed: no acknowledgement"),
        (TO_A.replace(",0,", ",3,"), "ranging failed: timed out"),
        ("=ERR", "command refused"),
        (f"{{{A}}}=0,0012", "malformed line"),
        (TO_A[:36] + TO_B, "malformed line"),
        (TO_B[:-4], "malformed line"),
        (TO_B[9:], "malformed line"),
        ("\xf8\xfe", "not text (wrong baud rate?)"),
    ],
)
def test_a_failure_or_a_damaged_line_gives_no_range(line, reason):
    decoded = hear(line)
    assert (decoded.readings, reasons(decoded)) == ([], [reason])


def test_a_request_does_not_outlive_a_break():
    driver = make("swarm")
    driver.feed(f"{{{A}}}{TO_B}\r\n".encode())
    driver.finish()
    assert reasons(driver.feed(b"=0,001275,-61\r\n")) == ["reply to no request"]


def test_which_end_is_the_tag():
    assert values(hear(TO_A, tag_end="responder")) == [(A, OWN, 8.42)]
    between_beacons = TO_A.replace(OWN, B)
    decoded = hear(TO_A, FROM_B, between_beacons, beacons=f"{A}, {B}")
    assert values(decoded) == [(OWN, A, 8.42), (OWN, B, 5)]
    polled = f"{{{A}}}=0,001275,-61"
    assert values(hear(f"={OWN}", polled, tag_end="responder")) == [(A, OWN, 12.75)]
    assert reasons(hear(polled, tag_end="responder")) == ["the module's own id is not known"]


def test_a_range_reported_twice_counts_once_but_a_steady_one_is_still_heard():
    assert values(hear(f"={OWN}", f"{{{A}}}=0,000842,-58", TO_A)) == [(OWN, A, 8.42)]
    assert len(hear(*[TO_A] * 6).readings) == 3


@pytest.mark.parametrize(("results", "first"), [("initiated", 8.42), ("answered", 5)])
def test_connected_modules_share_out_what_they_all_hear(results, first):
    ranges_m = [
        [r.value for r in hear(f"={own}", TO_A, FROM_B, results=results).readings]
        for own in (OWN, A, B)
    ]
    assert ranges_m[0] == [first]
    assert sorted(range_m for own in ranges_m for range_m in own) == [5, 8.42]


def test_a_mistyped_node_is_named():
    with pytest.raises(InputError, match="'11' is not a node id"):
        make("swarm", poll=f"{A} 11")


def test_a_late_reply_is_never_credited_to_the_next_node():
    driver = make("swarm", poll=f"{A} {B} {C}", poll_hz=50)
    with FakeSwarm({A: 100, B: 200}, late=A) as device, reading(device, driver) as chunks:
        eventually(lambda: joined(chunks).count(b"=2,") >= 2)
    decoded = decode("swarm", joined(chunks))
    assert values(decoded)[:4] == [(OWN, A, 1), (OWN, B, 2)] * 2
    assert reasons(decoded)[:2] == ["ranging failed: no acknowledgement"] * 2
    assert device.received.startswith(f"GNID\r\nRATO 0 {A}\r\nGNID\r\nRATO 0 {B}\r\n".encode())


def test_a_dead_module_does_not_look_alive():
    with FakeDevice() as device, reading(device, make("swarm", poll=A)) as chunks:
        eventually(lambda: device.received.count(b"GNID") >= 2)
    assert joined(chunks) == b""


def test_a_module_that_is_streaming_loses_nothing_to_the_start():
    with FakeSwarm({}) as device, reading(device, make("swarm")) as chunks:
        device.send(f"{TO_A[20:]}\r\n{TO_B}\r\n".encode())
        eventually(lambda: b"=1\r\n" in joined(chunks) and TO_B.encode() in joined(chunks))
    decoded = decode("swarm", joined(chunks))
    assert (values(decoded), reasons(decoded)) == ([(OWN, B, 23.1)], ["malformed line"])
    assert device.received == b"GNID\r\nERRN 1\r\n"
