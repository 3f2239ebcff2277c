"""The example plugin, installed by pip into a scratch folder, in an unchanged Palletwatch."""

import csv
import json
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

from tests.factories import OUTLINE_M
from tests.support.environment import clean_environment
from tests.support.processes import eventually
from tests.support.stack import PALLETWATCH, running_stack

EXAMPLE = Path(__file__).parents[2] / "examples" / "palletwatch-doorway"


@pytest.fixture(scope="module")
def installed(tmp_path_factory):
    folder = tmp_path_factory.mktemp("plugin")
    source = shutil.copytree(EXAMPLE, folder / "source")
    offline = ["--no-index", "--no-deps", "--no-build-isolation", "--disable-pip-version-check"]
    pip = [sys.executable, "-m", "pip", "install", *offline, "--target", folder / "site", source]
    subprocess.run(pip, check=True)
    shutil.rmtree(source)
    return {"PYTHONPATH": str(folder / "site")}


def run(folder, environment, *arguments):
    environment = clean_environment(folder / "data", **environment)
    command = [*PALLETWATCH, *arguments]
    return subprocess.run(command, env=environment, cwd=folder, capture_output=True, text=True)


def test_its_driver_decodes_once_it_is_installed(installed, tmp_path):
    (tmp_path / "log").write_bytes(b"NEAR D1 T7 85cm\r\nNEAR D1 T7 8\r\n")
    assert "no driver 'doorway'" in run(tmp_path, {}, "decode", "doorway", "log").stderr
    done = run(tmp_path, installed, "decode", "doorway", "log")
    reading = json.loads(done.stdout)
    assert (reading["tag"], reading["beacon"], reading["range"]) == ("T7", "D1", 0.85)
    assert "not a NEAR line" in done.stderr


def test_its_filter_tracks(installed, tmp_path):
    (tmp_path / "beacons.csv").write_text("beacon,x,y,z\nD1,2,3,2\nD2,20,5,2\n")
    (tmp_path / "readings.csv").write_text(
        "time,tag,beacon,range\n1,T7,D2,17\n1,T7,D1,1.5\n9,T7,D2,1.2\n"
    )
    done = run(tmp_path, installed, "track", ".", "--filter", "proximity")
    rows = csv.DictReader(done.stdout.splitlines())
    fixes = [[float(row[name]) for name in ("time", "x", "y", "radius95")] for row in rows]
    assert fixes == [[1, 2, 3, 1.6], [9, 20, 5, 1.3]], done.stderr


@pytest.mark.slow
def test_all_three_raise_an_alarm_in_a_running_server(installed, tmp_path):
    with running_stack("single", tmp_path, **installed) as stack:

        def post(path, **values):
            response = stack.api.post(f"{path}/", json=values)
            assert response.is_success, response.text
            return response.json()["id"]

        def alarms():
            stack.api.post(f"connections/{reader}/ingest/", content=b"NEAR D1 T7 85cm\r\n")
            listed = stack.api.get("alarms/").json()["results"]
            return [(each["status"], each["message"]) for each in listed]

        site = {"warehouse": post("warehouses", name="Hall", outline_m=OUTLINE_M, on_delay_s=0)}
        post("rules", **site, name="Exit", plugin="keep-clear", settings={"x_m": 2, "y_m": 3})
        doors = {"installation": post("installations", **site, name="Doors")}
        post("beacons", **doors, name="D1", x_m=2, y_m=3, z_m=2)
        reader = post("connections", **doors, name="Reader", driver="doorway", transport="http")
        salt = post("materials", name="Salt", state="solid", harmless=True)
        lines = [{"material": salt, "container_count": 1, "container_size": 50, "unit": "lb"}]
        pallet = post("pallets", **site, code="P1", lines=lines, place={"x_m": 15, "y_m": 10})
        post("tag-bindings", tag=post("tags", **site, name="T7"), pallet=pallet)

        assert eventually(alarms, 30) == [("violation", "Pallet P1 blocks the doorway.")]
