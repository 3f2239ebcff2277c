import random

import pytest

from hardware.drivers.iw import MAX_REMEMBERED
from tests.hardware.drivers.network import decode, new
from tests.reference import shared

MAC = "02:00:00:aa:00:01"


def block(age_ms=240, level=-52, stamp="freq: 5180", mac=MAC, ssid="hall1"):
    lines = [stamp, f"signal: {level}.00 dBm", f"last seen: {age_ms} ms ago", f"SSID: {ssid}", ""]
    return "\n    ".join([f"BSS {mac}(on wlan0) -- associated", *lines]).rstrip(" ").encode()


def test_the_example_decodes_wherever_it_is_split():
    scan = block()
    for cut in range(len(scan)):
        assert decode("iw", scan[:cut], scan[cut:]) == ([(MAC, -52, 0.24)], [])


@pytest.mark.parametrize(
    ("name", "heard"),
    [
        ("two-aps", [("00:19:a9:cd:c6:80", -45, 0.429), ("d0:d0:fd:69:ca:70", -70, 0.328)]),
        ("boottime", [("xx:xx:xx:xx:3e:41", -54, 1.41)]),
    ],
)
def test_real_scans_count_once_though_sent_twice(name, heard):
    scan = shared(f"reference/captures/iw-scan-{name}.txt").read_bytes()
    assert decode("iw", scan) == decode("iw", scan, scan) == (heard, [])


@pytest.mark.parametrize("stamp", ["TSF: 55 usec", "last seen: 9.1s [boottime]", "TSF: 0 usec"])
def test_a_cached_result_is_not_a_new_reading(stamp):
    scans = [block(age_ms, stamp=stamp) for age_ms in (240, 4240, 8240, 100)]
    assert decode("iw", *scans) == ([(MAC, -52, 0.24), (MAC, -52, 0.1)], [])


def test_a_new_frame_at_the_same_level_is_a_new_reading():
    scans = [block(240, stamp="TSF: 55 usec"), block(3000, stamp="TSF: 9000055 usec")]
    assert decode("iw", *scans)[0] == [(MAC, -52, 0.24), (MAC, -52, 3)]


def test_a_scan_without_its_last_line_end_does_not_cost_the_next():
    assert len(decode("iw", block().rstrip(), block(level=-60))[0]) == 2


def test_a_networks_name_cannot_pass_for_a_reading():
    scan = block(ssid="signal: -10.00 dBm") + b"    BSS Load:\n         * station count: 1\n"
    assert decode("iw", scan) == ([(MAC, -52, 0.24)], [])


def test_a_block_cut_before_its_age_is_not_taken_as_fresh():
    assert decode("iw", block(20_000).split(b"000 ms")[0]) == ([], ["unfinished block"])


def test_faults_are_named():
    scan = block().replace(b"-52.00 dBm", b"60/100") + b"command failed: Network is down (-100)\n"
    assert decode("iw", scan) == ([], ["no level in dBm", "not scan output"])


def test_what_is_remembered_is_bounded():
    driver, sizes = new("iw"), []
    for first in (0, 2 * MAX_REMEMBERED):
        for n in range(first, first + 2 * MAX_REMEMBERED):
            driver.feed(block(mac=n.to_bytes(6).hex(":")))
        sizes.append(len(driver.save()))
    assert sizes[0] == sizes[1]


@pytest.mark.parametrize("line_end", [b"\n", b"\r\n"])
def test_real_scans_decode_the_same_in_pieces_of_any_size(line_end):
    names = ("two-aps", "boottime")
    scans = b"".join(shared(f"reference/captures/iw-scan-{n}.txt").read_bytes() for n in names)
    scans = scans.replace(b"\n", line_end)
    whole = decode("iw", scans)
    assert len(whole[0]) == 3
    for size in (1, 7, 64, 500):
        assert decode("iw", *(scans[at : at + size] for at in range(0, len(scans), size))) == whole


def test_damaged_scans_decode_the_same_whole_and_line_by_line():
    rng = random.Random(1)
    stamps = ["TSF: 0 usec", "TSF: 55 usec (0d, 00:00:01)", "last seen: 9.1s [boottime]", "freq: 1"]
    for _ in range(300):
        scans = b"".join(block(rng.choice([9, 2000]), stamp=rng.choice(stamps)) for _ in range(6))
        for _ in range(rng.randrange(4)):
            at = rng.randrange(len(scans))
            junk = rng.choice([b"", b"\r", b"\n", b"\xff"])
            scans = scans[:at] + junk + scans[at + rng.randrange(60) :]
        assert decode("iw", scans) == decode("iw", *scans.splitlines(keepends=True))
