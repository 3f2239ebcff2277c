import numpy as np
import pytest

from tracking.contract import NO_BEACON, Kind
from tracking.recordings import read_recording
from warehouse.errors import InputError

BEACONS = "beacon,x,y,z,period,technology,room\nA,0,0,3,0.5,WiFi,north\nB,6,0,3,,,\n"
RANGES = "time,tag,beacon,range\n1,T,A,5\n"


@pytest.fixture
def read(tmp_path):
    def read(**files):
        (tmp_path / "run").mkdir(exist_ok=True)
        for name, text in ({"beacons": BEACONS, "readings": RANGES} | files).items():
            folder = tmp_path if name == "survey" else tmp_path / "run"
            (folder / f"{name}.csv").write_text(text)
        return read_recording(tmp_path / "run")

    return read


def test_times_alone_are_chirps(read):
    recording = read(readings="time,tag\n1.000031,T\n0.5,T\n")
    assert recording.readings[["time_s", "beacon", "kind"]].tolist() == [
        (0.5, NO_BEACON, Kind.CHIRP),
        (1.000031, NO_BEACON, Kind.CHIRP),
    ]
    site = recording.site
    assert (site.periods_s[0], site.technologies, site.rooms) == (0.5, ("wifi", ""), ("north", ""))


def test_speed_and_heading_need_no_beacon(read):
    readings = read(readings="time,tag,beacon,range,speed,heading\n1,T,A,5,,\n2,T,,,-1,90\n")
    assert readings.readings[["beacon", "kind", "value"]].tolist() == [
        (0, Kind.RANGE, 5),
        (NO_BEACON, Kind.SPEED, -1),
        (NO_BEACON, Kind.HEADING, 90),
    ]


def test_a_shared_survey_walls_and_calibration_reach_the_site(read, tmp_path):
    recording = read(
        survey="x,y,beacon,rssi\n1,2,B,-60\n1,2,B,60\n1,2,Z,-60\n",
        walls="x1,y1,x2,y2,height\n0,0,0,5,2\n1,0,1,5,\n",
        calibration="distance,angle,range\n2,30,2.05\n",
    )
    assert recording.site.survey.tolist() == [(1, 2, 1, -60)]
    assert recording.site.obstacles_m[:, 4].tolist() == [2, np.inf]
    assert recording.site.calibration.tolist() == [(2, 30, 2.05)]
    assert recording.notes == [
        f"Skipped 1 in {tmp_path}/survey.csv: unknown beacon (first in row 4)",
        f"Skipped 1 in {tmp_path}/survey.csv: impossible rssi (first in row 3)",
    ]


@pytest.mark.parametrize(
    ("files", "cause"),
    [
        ({"beacons": "beacon,x,y,period\nA,0,0,500\n"}, "row 2, column 'period'.*seconds"),
        ({"beacons": "beacon,x,y\nA,0,0\n", "readings": "time,tag\n1,T\n"}, "For chirps"),
        ({"readings": "time,tag,range\n1,T,5\n"}, "needs a column 'beacon'"),
        ({"calibration": "distance,range\n0,1\n"}, "row 2, column 'distance'"),
    ],
)
def test_an_unusable_file_names_its_cause(read, files, cause):
    with pytest.raises(InputError, match=cause):
        read(**files)
