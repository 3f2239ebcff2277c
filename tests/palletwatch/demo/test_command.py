import json
import sqlite3
import subprocess
from contextlib import closing

import pytest

from palletwatch.cli import demo
from tests.palletwatch.demo.visit import running_demo
from tests.support.environment import clean_environment
from tests.support.processes import eventually
from tests.support.stack import PALLETWATCH


@pytest.mark.slow
def test_it_alarms_and_carries_on_after_a_restart(tmp_path):
    data = tmp_path / "data"
    with running_demo(PALLETWATCH, tmp_path) as first:
        first.browse()
        codes = {pallet["code"] for pallet in first.listed("pallets")}
        assert len(codes) >= 150
        rival = subprocess.run(
            [*PALLETWATCH, "demo", "--port", "0"], env=clean_environment(data), capture_output=True
        )
        assert (rival.returncode, b"already runs" in rival.stderr) == (2, True)
        eventually(lambda: first.listed("alarms"), 60)
        eventually(lambda: any(e["kind"] == "storage" and e["vehicle"] for e in first.events()), 60)
        truth = data / "demo-truth.json"
        eventually(lambda: "EAST-HOLD" in truth.read_text(), 60, ignoring=[FileNotFoundError])
    assert first.process.popen.returncode == 0
    misplaced = next(k for k, v in json.loads(truth.read_text()).items() if v == "EAST-HOLD")
    with closing(sqlite3.connect(data / "palletwatch.sqlite3")) as database, database:
        # As if it had been stopped for a long time.
        database.execute("UPDATE warehouse_whereabouts SET observed_at = '2020-01-01 00:00:00'")
        database.execute("UPDATE compliance_judgestate SET judged_at = '2020-01-01 00:00:00'")

    with running_demo(PALLETWATCH, tmp_path) as second:
        second.browse()
        assert (second.password, second.token) == (first.password, first.token)
        assert {pallet["code"] for pallet in second.listed("pallets")} == codes
        eventually(lambda: any("Flammable" in a["message"] for a in second.listed("alarms")), 60)
        alarms = second.listed("alarms")
        assert {alarm["kind"] for alarm in alarms} == {"separation"}
        acid = [a for a in alarms if "Acid away" in a["message"] and a["worst_status"] != "warning"]
        assert acid
        assert all(misplaced in alarm["pallets"] and not alarm["cleared_at"] for alarm in acid)
    assert "Traceback" not in second.process.output()


@pytest.mark.parametrize(("hardware", "folder"), [("dwm1001", "demo"), ("chirp", "demo-chirp")])
def test_without_a_data_folder_each_hardware_has_its_own(tmp_path, monkeypatch, hardware, folder):
    monkeypatch.setattr(demo, "default_data_dir", lambda: tmp_path)
    monkeypatch.delenv("PALLETWATCH_DATA")
    assert demo._choose_storage(hardware) == tmp_path / folder
