import csv

import pytest
from click.testing import CliRunner

from palletwatch.cli import main

# A tag at (3, 4, 1) is exactly 5 m from each corner of a 6 by 8 m room.
BEACONS = "beacon,x,y,z\nA,0,0,1\nB,6,0,1\nC,6,8,1\nD,0,8,1\n"
HEADER = "time,tag,beacon,range\n"


def readings(tag="007"):
    return HEADER + "".join(f"{t},{tag},{b},5.0\n" for t in (0.5, 1.5) for b in "ABCD")


@pytest.fixture
def track(tmp_path):
    def track(*options, encoding="utf-8", **files):
        for name, text in ({"beacons": BEACONS, "readings": readings()} | files).items():
            if text is not None:
                (tmp_path / f"{name}.csv").write_text(text, encoding=encoding)
        return CliRunner().invoke(main, ["track", str(tmp_path), *options])

    return track


def rows(result):
    assert result.exit_code == 0, result.output
    return list(csv.reader(result.stdout.splitlines()))


def test_it_writes_a_row_for_each_epoch(track):
    header, *fixes = rows(track())
    assert header == ["time", "tag", "x", "y", "z", "radius95"]
    assert [fix[:2] for fix in fixes] == [["0.5", "007"], ["1.5", "007"]]
    assert [float(value) for value in fixes[1][2:5]] == pytest.approx([3, 4, 1], abs=0.02)


def test_a_spreadsheets_export_reads_the_same(track):
    def exported(text):
        return text.upper().replace(",", ";").replace(".", ",").replace("\n", "\r\n")

    clean = rows(track())
    assert (
        rows(track(encoding="utf-16", beacons=exported(BEACONS), readings=exported(readings())))
        == clean
    )


def test_a_tag_named_like_a_formula_stays_text(track):
    assert rows(track(readings=readings("=1+1")))[1][1] == "'=1+1"


def test_bad_readings_are_counted_and_harm_no_other(track):
    clean = rows(track())
    result = track(
        readings=readings() + "1,007,A,NaN\n1,007,A,-2\n1,007,Z,5\n1,007,Y,5\nx,007,A,5\n"
    )
    assert rows(result) == clean
    assert result.stderr.splitlines() == [
        "Skipped 1 in readings.csv: not a time in seconds (first in row 14)",
        "Skipped 2 in readings.csv: unknown beacon (first in row 12)",
        "Skipped 1 in readings.csv: range is not a number (first in row 10)",
        "Skipped 1 in readings.csv: impossible range (first in row 11)",
    ]


def test_a_beacon_without_a_place_is_reported(track):
    assert "no x or y for 1 (first in row 6)" in track(beacons=BEACONS + "E,,,\n").stderr


def test_output_is_utf8_in_any_locale(track, tmp_path):
    track(readings=readings("Säure"))
    result = CliRunner(charset="ascii").invoke(main, ["track", str(tmp_path)])
    assert "Säure".encode() in result.stdout_bytes


def test_signal_strengths_get_their_own_filter(track):
    fixes = rows(track(readings=readings().replace("range", "rssi").replace("5.0", "-70")))
    x_m, y_m, _, radius_m = map(float, fixes[1][2:])
    assert (x_m, y_m) == pytest.approx((3, 4), abs=0.3)  # the mean of random particles
    assert radius_m > 2  # with no survey


def test_a_tag_that_cannot_be_placed_is_named(track):
    assert "such as 'lone'" in track(readings=readings() + "2,lone,A,5\n").stderr


@pytest.mark.parametrize("y_m", [4, -4])
def test_start_picks_between_mirror_images(track, y_m):
    two = HEADER + "0,t,A,5\n0,t,B,5\n"
    fixes = rows(track("--start", f"3,{y_m},1", readings=two))
    assert float(fixes[1][3]) == pytest.approx(y_m, abs=0.1)


def test_score_measures_against_the_truth(track):
    result = track("--score", truth="time,tag,x,y\n0,007,6,8\n2,007,6,8\n")
    assert float(result.stderr.split("RMSE ")[1].split()[0]) == pytest.approx(5, abs=0.02)
    assert "Inside radius95: 0%. Seconds answered: 100%." in result.stderr


def test_only_score_opens_the_truth(track):
    assert track(truth="nonsense").exit_code == 0
    assert track("--score").exit_code == 2


@pytest.mark.parametrize(
    ("options", "files", "words"),
    [
        ([], {"beacons": None}, ["beacons.csv"]),
        ([], {"beacons": BEACONS + "E,far,0,1\n"}, ["beacons.csv", "row 6", "far"]),
        ([], {"beacons": BEACONS + "A,1,1,1\n"}, ["beacons.csv", "row 6", "twice"]),
        ([], {"beacons": BEACONS.replace("x", "x (ft)")}, ["beacons.csv", "unit must be m"]),
        ([], {"readings": HEADER}, ["readings.csv", "no readings"]),
        ([], {"readings": "time,tag,beacon\n0,t,A\n"}, ["readings.csv", "'range' or 'rssi'"]),
        ([], {"readings": HEADER + "0,t,Z,5\n"}, ["readings.csv", "row 2", "unknown beacon"]),
        (["--filter", "nope"], {}, ["no filter 'nope'"]),
        (["--filter", "position"], {}, ["cannot use the range readings"]),
        (["--height", "nan"], {}, ["--height"]),
        (["--start", "1,2"], {}, ["--start"]),
        (["--score"], {"truth": "time,tag,x,y\n0,other,0,0\n"}, ["nothing to score"]),
    ],
)
def test_unusable_input_exits_2_and_names_the_cause(track, options, files, words):
    result = track(*options, **files)
    assert result.exit_code == 2
    assert all(word in result.stderr for word in words), result.stderr
