import random
import statistics
from collections import Counter

import pytest
from hypothesis import given
from hypothesis import strategies as st

from hardware.contract import Kind, Reading, drivers
from hardware.lines import NO_LINE_END, UNFINISHED
from tests.reference import shared

CSV = (
    b"DIST,3,AN0,1A01,0.00,0.00,2.00,5.10,AN1,0200,6.00,0.00,2.00,12.25,"
    b"AN2,0E03,3.00,8.00,2.00,4.07,POS,3.15,4.25,-0.35,88"
)
TEXT = (
    b"1A01[0.00,0.00,2.00]=5.10 0200[6.00,0.00,2.00]=12.25 0E03[3.00,8.00,2.00]=4.07 "
    b"le_us=1900 est[3.15,4.25,-0.35,88]"
)
LISTENER = b"POS,0,0E21,12.40,3.15,0.92,64,x0A"
RANGES = [("", "1A01", 5.10), ("", "0200", 12.25), ("", "0E03", 4.07)]
OWN = ("", 3.15, 4.25, -0.35)
HEARD = ("0E21", 12.40, 3.15, 0.92)
LINES = {
    CSV: [*RANGES, OWN],
    CSV.split(b",POS")[0]: RANGES,
    TEXT: [*RANGES, OWN],
    TEXT.split(b"le_us")[0]: RANGES,
    b"POS,3.15,4.25,-0.35,71": [OWN],
    LISTENER: [HEARD],
    b" 1) 0E21[12.40,3.15,0.92,64,x0A]": [HEARD],
}


def new_driver():
    driver = drivers.get("dwm1001")
    return driver(driver.parse_settings({}))


def decode(*pieces):
    """As the pipeline does it: a new driver for each piece, with the last one's state."""
    readings, reasons, state = [], [], b""
    for piece in (*pieces, None):
        driver = new_driver()
        driver.restore(state)
        decoded = driver.finish() if piece is None else driver.feed(piece)
        state = driver.save()
        assert len(state) <= driver.max_line_bytes + 1
        readings += [
            (r.tag, r.beacon, r.value) if r.kind == Kind.RANGE else (r.tag, r.x_m, r.y_m, r.z_m)
            for r in decoded.readings
        ]
        reasons += [reject.reason for reject in decoded.rejects]
    return readings, reasons


@pytest.mark.parametrize("lead", [b"", b"dwm> ", b"le", b"dwm> lec", b"@\x01\x01\0dwm> dwm> "])
@pytest.mark.parametrize("line", LINES)
def test_each_format_decodes_after_any_prompt_or_echo(line, lead):
    assert decode(lead + line + b"\r\n") == (LINES[line], [])


def test_the_shells_own_talk_is_not_rejected():
    talk = (
        b"@\x01\x01\r\n DWM1001 TWR Real Time Location System\r\n Help      :  ? or help\r\n"
        b"dwm> reset\r\n@\x01\x01dwm> lec\r\n[000541.880 INF] loc_data: 2\r\nDIST,0\r\ndwm> "
    )
    assert decode(talk) == ([], [])


@pytest.mark.parametrize(
    "line",
    [
        CSV.replace(b"DIST,3", b"DIST,4"),
        CSV.replace(b"0200", b"1A01"),
        CSV.replace(b"12.25", b"12.5"),
        CSV[:40] + CSV,
        CSV[20:],
        TEXT[:26] + TEXT,
        LISTENER + LISTENER,
        LISTENER[:-4],
        b"POS,0,0200,1.00,64",
        b"POS,inf,1.00,1.00,64",
    ],
)
def test_a_spliced_or_half_line_is_rejected_alone(line):
    assert decode(line + b"\r\n" + LISTENER + b"\r\n") == ([HEARD], ["malformed line"])


def test_ranges_outlive_a_missing_position():
    line = CSV.replace(b"3.15,4.25,-0.35", b"nan,-nan,nan")
    assert decode(line + b"\r\n") == (RANGES, ["no position"])


@pytest.mark.parametrize("line", LINES)
def test_a_line_cut_anywhere_gives_no_wrong_value(line):
    for cut in range(len(line)):
        assert set(decode(line[:cut])[0]) <= set(LINES[line])


def test_a_break_does_not_join_two_halves():
    driver = new_driver()
    driver.feed(LISTENER[:12])
    assert driver.finish().rejects == [(UNFINISHED, "POS,0,0E21,1")]
    assert driver.feed(LISTENER[12:] + b"\r\n").readings == []


def test_endless_noise_keeps_being_reported_and_then_is_forgotten():
    pieces = [b"\xf8\x80" * 512] * 100
    assert decode(*pieces, b"\xf8\r\n" + LISTENER) == ([HEARD], [NO_LINE_END] * 100)


def test_noise_with_line_ends_points_to_the_baud_rate():
    assert decode(b"\xf8\x80\x03\n") == ([], ["not text (wrong baud rate?)"])


@given(
    st.lists(st.sampled_from([*LINES, b"\r\n", b"\n", b"\r", b"x" * 512, b"dwm> "]) | st.binary()),
    st.lists(st.integers(0, 3000)),
)
def test_any_split_decodes_the_same(parts, cuts):
    stream = b"".join(parts)
    edges = [0, *sorted(cuts), None]
    pieces = [stream[edges[i] : edges[i + 1]] for i in range(len(edges) - 1)]
    assert decode(*pieces) == decode(stream)


def test_a_damaged_line_never_harms_the_next():
    rng = random.Random(1)
    for _ in range(3000):
        line = bytearray(rng.choice(list(LINES)))
        for _ in range(rng.randint(1, 4)):
            at = rng.randrange(len(line) + 1)
            line[at : at + rng.randrange(6)] = rng.choice([rng.randbytes(2), b"", b",", b"nan"])
        assert decode(bytes(line) + b"\r\n" + LISTENER + b"\r\n")[0][-1] == HEARD


@pytest.mark.parametrize(
    ("name", "tag", "count", "median_m", "rejects"),
    [
        ("putty", "0B8A", 1457, [2.30, 0.55, 0.02], {"malformed line": 2, UNFINISHED: 1}),
        ("nan", "55B5", 1190, [1.48, 2.32, 0.77], {"no position": 11}),
    ],
)
def test_real_listener_logs(name, tag, count, median_m, rejects):
    log = shared(f"reference/captures/dwm1001-listener-{name}.txt")
    readings, reasons = decode(log.read_bytes())
    tags, *axes = zip(*readings, strict=True)
    assert Counter(tags) == {tag: count}
    assert [statistics.median(axis) for axis in axes] == pytest.approx(median_m)
    assert Counter(reasons) == rejects


def test_encodes_a_tag_line():
    readings = [
        Reading(kind=Kind.RANGE, tag="fork", beacon="1A01", value=5.104),
        Reading(kind=Kind.POSITION, tag="fork", x_m=3, y_m=4, z_m=1),
    ]
    assert new_driver().encode(readings, {"1A01": (0, 1, 2)}) == (
        b"DIST,1,AN0,1A01,0.00,1.00,2.00,5.10,POS,3.00,4.00,1.00,100\r\n"
    )


def test_encodes_a_listener_line():
    reading = Reading(kind=Kind.POSITION, tag="0E21", x_m=12.4, y_m=3.15, z_m=0.92)
    assert decode(new_driver().encode([reading], {})) == ([HEARD], [])


@pytest.mark.parametrize(
    ("readings", "cause"),
    [
        ([Reading(Kind.RSSI, "", "1A01", -60)], "only ranges and positions"),
        ([Reading(Kind.RANGE, tag, "1A01", 1) for tag in "ab"], "one tag only"),
        ([Reading(Kind.RANGE, "", "north", 1)], "4 hex digits"),
    ],
)
def test_refuses_to_encode_what_no_module_sends(readings, cause):
    with pytest.raises(ValueError, match=cause):
        new_driver().encode(readings, {"1A01": (0, 0, 0), "north": (0, 0, 0)})
