import json

import pytest
from click.testing import CliRunner

from palletwatch.cli import main
from tests.reference import shared

LOG = "DIST,1,AN0,0200,0.00,0.00,2.00,5.02\nPOS,0,0E21,12.40,3.15,0.92,64,x0A\n"
READINGS = [
    {"kind": "range", "beacon": "0200", "range": 5.02},
    {"kind": "position", "tag": "0E21", "x": 12.4, "y": 3.15, "z": 0.92},
]


def run(driver, data):
    return CliRunner().invoke(main, ["decode", driver, "-"], input=data)


def printed(result):
    assert result.exit_code == 0, result.output
    return [json.loads(line) for line in result.stdout.splitlines()]


@pytest.mark.parametrize("line_end", ["\n", "\r\n", "\r"])
@pytest.mark.parametrize(
    "encoding", ["ascii", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32"]
)
def test_a_log_reads_the_same_however_it_was_saved(encoding, line_end):
    result = run("dwm1001", (LOG * 600).rstrip().replace("\n", line_end).encode(encoding))
    assert printed(result) == READINGS * 600
    assert result.stderr == "1200 decoded, 0 rejected\n"


def test_rejects_are_screened_and_counted_on_standard_error():
    result = run("dwm1001", LOG.replace("5.02", "-5.02") * 2)
    assert printed(result) == [READINGS[1]] * 2
    assert "2 negative range" in result.stderr


def test_the_json_driver_reads_what_decode_prints():
    assert printed(run("json", run("dwm1001", LOG * 1000).stdout)) == READINGS * 1000


@pytest.mark.parametrize(("name", "count", "rejects"), [("putty", 1457, 3), ("nan", 1190, 11)])
def test_real_logs(name, count, rejects):
    log = shared(f"reference/captures/dwm1001-listener-{name}.txt")
    result = CliRunner().invoke(main, ["decode", "dwm1001", str(log)])
    assert len(printed(result)) == count
    assert result.stderr.startswith(f"{count} decoded, {rejects} rejected")


@pytest.mark.parametrize(
    ("driver", "data", "cause"),
    [
        ("dwm", LOG, "Installed: chirp, cricket, dwm1001"),
        ("dwm1001", "", "found no readings"),
        ("json", LOG, "found no readings"),
        pytest.param("json", " " * (16 * 2**20 + 1), "at most 16 MiB", id="too large"),
    ],
)
def test_unusable_input_exits_2_with_its_cause(driver, data, cause):
    result = run(driver, data)
    assert result.exit_code == 2
    assert cause in result.stderr


def test_a_missing_file_is_named(tmp_path):
    result = CliRunner().invoke(main, ["decode", "dwm1001", str(tmp_path / "gone.log")])
    assert result.exit_code == 2
    assert "gone.log" in result.stderr


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
@pytest.mark.parametrize(
    ("driver", "name", "count"),
    [
        ("find3", "find3-wifi.jsonl", 991),
        ("iw", "iw-scan-two-aps.txt", 2),
        ("iw", "iw-scan-boottime.txt", 1),
    ],
)
def test_real_wifi_logs(driver, name, count, encoding):
    log = shared(f"reference/captures/{name}").read_text().replace("\n", "\r\n")
    assert run(driver, log.encode(encoding)).stderr == f"{count} decoded, 0 rejected\n"


def test_an_mqtt_log():
    log = 'espresense/rooms/dock/status online\r\nespresense/devices/p1/dock {"rssi":-70}'
    reading = {"kind": "rssi", "tag": "p1", "beacon": "dock", "rssi": -70}
    assert printed(run("espresense", log.encode("utf-16"))) == [reading]


@pytest.mark.parametrize(("pair", "said"), [("floor=1", "another floor"), ("floor", "NAME=VALUE")])
def test_a_setting_can_be_given(pair, said):
    location = '{"provider_id":"a","position":{"coordinates":[1,2]}}'
    result = CliRunner().invoke(main, ["decode", "omlox", "-", "--set", pair], input=location)
    assert result.exit_code == 2
    assert said in result.stderr
