from math import inf, nan

import pytest

from hardware.contract import Decoded, Kind, Reading, Reject
from hardware.screening import MAX_SAMPLE_CHARS, screen

NOW_S = 1_800_000_000.0
RANGE = Reading(kind=Kind.RANGE, tag="T1", beacon="B1", value=5.0, time_s=NOW_S)
RSSI = RANGE._replace(kind=Kind.RSSI, value=-60.0)
POSITION = Reading(kind=Kind.POSITION, tag="T1", x_m=1.0, y_m=2.0, time_s=NOW_S)


@pytest.mark.parametrize(
    ("reading", "reason"),
    [
        (RANGE._replace(value=nan), "not a finite number"),
        (RANGE._replace(value=-0.01), "negative range"),
        (RANGE._replace(value=1000.01), "absurd range"),
        (RANGE._replace(beacon=""), "no beacon"),
        (RSSI._replace(beacon=""), "no beacon"),
        (RSSI._replace(value=127), "impossible signal level"),
        (RSSI._replace(value=-151), "impossible signal level"),
        (POSITION._replace(y_m=nan), "not a finite number"),
        (POSITION._replace(z_m=inf), "not a finite number"),
        (POSITION._replace(z_m=-10_001), "absurd coordinates"),
        (POSITION._replace(value=-1), "absurd radius"),
        (POSITION._replace(value=1001), "absurd radius"),
        (RANGE._replace(tag="x" * 65), "name too long"),
        (RANGE._replace(tag="a\0"), "unprintable name"),
        (RANGE._replace(beacon="\ud800"), "unprintable name"),
        (RANGE._replace(time_s=NOW_S + 6), "time in the future"),
        (RANGE._replace(time_s=0), "time too old"),
        (RANGE._replace(time_s=-inf), "not a finite number"),
    ],
)
def test_an_impossible_reading_is_rejected_alone(reading, reason):
    screened = screen(Decoded([RSSI, reading, POSITION]), NOW_S)
    assert screened.readings == [RSSI, POSITION]
    [reject] = screened.rejects
    assert reject.reason == reason
    assert reject.sample.isprintable()


def test_readings_at_the_limits_are_kept():
    readings = [
        RANGE._replace(value=0, tag=""),
        RANGE._replace(value=1000, tag="ä" * 64),
        POSITION._replace(x_m=-10_000, time_s=NOW_S - 30 * 86_400),
    ]
    assert screen(Decoded(readings), NOW_S) == Decoded(readings)


@pytest.mark.parametrize("time_s", [nan, NOW_S + 4])
def test_a_missing_or_slightly_future_time_becomes_the_arrival(time_s):
    assert screen(Decoded([RANGE._replace(time_s=time_s)]), NOW_S).readings[0].time_s == NOW_S


def test_a_log_keeps_its_own_times():
    assert screen(Decoded([RANGE._replace(time_s=3.0)]), None).readings[0].time_s == 3.0


def test_a_sample_shows_what_was_sent():
    [reject] = screen(Decoded([RANGE._replace(value=-1.5, time_s=nan)]), NOW_S).rejects
    assert reject.sample == "range tag=T1 beacon=B1 value=-1.5"


def test_a_drivers_own_rejects_are_made_safe_to_store():
    [reject] = screen(Decoded(rejects=[Reject("odd\0", "\0\ud800\n" * 999)]), None).rejects
    assert reject.reason == r"odd\x00"
    assert reject.sample.startswith(r"\x00\ud800\n")
    assert len(reject.sample) == MAX_SAMPLE_CHARS
