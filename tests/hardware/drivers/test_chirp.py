import pytest

from hardware.contract import Kind, Reading
from hardware.drivers.chirp import MAX_TAGS
from tests.hardware.drivers.decoding import decode, make, reasons, values

LINE = b"$CHIRP,T-17,1500250*D250\r\n"


def lines(*clocks_s, tag="T"):
    return make("chirp").encode([Reading(Kind.CHIRP, tag, value=s) for s in clocks_s], {})


def clocks(data):
    return [clock_s for _, _, clock_s in values(decode("chirp", data))]


def test_the_documented_lines():
    decoded = decode("chirp", b"# receiver 1.0\n" + LINE + b"$CHIRP,,2000310,3010*8EB0\n")
    assert values(decoded) == [("T-17", "", 1.50025), ("", "", 2.00031)]
    assert [battery[:2] for battery in decoded.batteries] == [("", 3.01)]
    assert decoded.rejects == []
    assert lines(1.50025, tag="T-17") == LINE


def test_the_clock_runs_on_over_several_wraps():
    true_s = [round(4290 + 50.000001 * step, 6) for step in range(300)]
    assert clocks(lines(*true_s)) == true_s


def test_a_restart_is_not_taken_for_a_wrap():
    assert clocks(lines(4294, 4295, 6000) + lines(0.5, 1)) == [4294, 4295, 6000, 0.5, 1]


def test_lines_sent_twice_count_once_even_across_a_wrap():
    decoded = decode("chirp", lines(4294, 4295) * 2 + lines(4296))
    assert [r.value for r in decoded.readings] == [4294, 4295, 4296]
    assert reasons(decoded) == ["repeated or out of order"] * 2


def test_each_tag_has_its_own_clock():
    assert clocks(lines(4294) + lines(3, tag="U") + lines(4295)) == [4294, 3, 4295]


def test_the_tags_remembered_are_limited():
    driver = make("chirp")
    driver.feed(b"".join(lines(1, tag=str(tag)) for tag in range(MAX_TAGS + 5)))
    assert len(driver.memory) == MAX_TAGS


@pytest.mark.parametrize(
    ("damaged", "reason"),
    [
        (LINE.replace(b"1500", b"1600"), "bad checksum"),
        (LINE[:15], "malformed line"),
        (LINE[9:], "malformed line"),
        (b"\xf8\xfe", "not text (wrong baud rate?)"),
    ],
)
def test_a_damaged_line_costs_no_other(damaged, reason):
    decoded = decode("chirp", damaged + LINE)
    assert (values(decoded), reasons(decoded)) == ([("T-17", "", 1.50025)], [reason])
