"""One suite for both modes: one process on SQLite, and PostgreSQL, Redis and Celery workers."""

import math
import time
from concurrent.futures import ThreadPoolExecutor

import pytest

from tests.factories import BEACONS_M
from tests.hardware.devices import FakeDwm1001
from tests.support.processes import eventually


def test_ranges_raise_an_alarm_that_is_acknowledged_and_clears(site):
    (alarm,) = site.stand_until(9, lambda: site.alarms(status="violation"))
    assert (alarm["pallets"], alarm["limit"], alarm["unit"]) == (["ACID", "BASE"], "20", "ft")
    site.post(f"alarms/{alarm['id']}/acknowledge", comment="Sending a truck")
    site.stand_until(30, lambda: not site.alarms())
    steps = [step for step in site.transitions(alarm) if step != "alarm.worsened"]
    assert steps == ["alarm.opened", "alarm.acknowledged", "alarm.cleared"]


def test_a_serial_device_is_started_and_tracked_without_a_restart(site):
    groups = (
        f"AN{index},{name},{x:.2f},{y:.2f},{z:.2f},{math.dist((x, y, z), (21, 7, 1)):.2f}"
        for index, (name, (x, y, z)) in enumerate(BEACONS_M.items())
    )
    line = f"DIST,4,{','.join(groups)}\r\n".encode()

    def tracked():
        device.send(line)
        where = site.get(f"pallets/{site.acid['id']}")["whereabouts"]
        return where["source"] == "tag" and where

    with FakeDwm1001() as device:
        serial = {"driver": "dwm1001", "transport": "serial", "port": device.path}
        connection = site.connect("Tag", tag=site.tag, **serial)
        where = eventually(tracked, 120)
    assert (where["x_m"], where["y_m"]) == pytest.approx((21, 7), abs=0.2)
    assert eventually(lambda: site.get(f"connections/{connection}")["state"]["link_error"])
    site.patch(f"connections/{connection}", enabled=False)


def test_bad_readings_are_counted_by_reason_and_harm_no_other(site):
    good = site.ranges(18)
    faults = {
        "unknown tag": {"tag": "FFFF"},
        "unknown beacon": {"beacon": "FFFF"},
        "negative range": {"range": -1},
        "absurd range": {"range": 1e6},
        "time in the future": {"time": time.time() + 365 * 86_400},
    }
    site.send([*(good[0] | fault for fault in faults.values()), *good])
    assert eventually(lambda: site.state()["accepted"], 120) == 4
    rejects = site.get(f"connections/{site.gateway}")["rejects"]
    assert {reject["reason"]: reject["count"] for reject in rejects} == dict.fromkeys(faults, 1)
    where = site.get(f"pallets/{site.acid['id']}")["whereabouts"]
    assert (where["x_m"], where["y_m"]) == pytest.approx((18, 10), abs=0.2)


def test_an_edited_quantity_is_judged_without_any_reading(site):
    line = {"material": site.acid["lines"][0]["material"], "container_size": 55, "unit": "gal"}
    site.patch(f"pallets/{site.acid['id']}", lines=[line | {"container_count": 19}])
    assert [alarm["measured"] for alarm in eventually(site.alarms)] == ["1045"]
    site.patch(f"pallets/{site.acid['id']}", lines=[line | {"container_count": 18}])
    early_warning = [("warning", "990")]
    eventually(lambda: [(a["status"], a["measured"]) for a in site.alarms()] == early_warning)
    site.patch(f"pallets/{site.acid['id']}", lines=[line | {"container_count": 14}])
    eventually(lambda: not site.alarms())


def test_the_sweep_notices_a_silent_tag(site):
    site.patch(f"warehouses/{site.id}", stale_after_s=2)
    site.send(site.ranges(30))
    eventually(lambda: len(site.alarms()) >= 2, 120)
    found = sorted((alarm["kind"], alarm["pallets"]) for alarm in site.alarms())
    assert found == [("monitoring", []), ("unknown", ["ACID"])]  # its connection is silent too
    site.stand_until(30, lambda: not site.alarms())


def test_concurrent_senders_and_editors_lose_nothing(site):
    def work(number):
        site.send(site.ranges(30))
        if number % 4 == 0:
            site.post(f"pallets/{site.acid['id']}/place", x_m=[8, 30][number // 4 % 2], y_m=10)

    with ThreadPoolExecutor(6) as pool:
        list(pool.map(work, range(80)))
    eventually(lambda: site.state()["accepted"] >= 320, 120)
    assert site.state()["accepted"] == 320
    assert len(site.list("audit", action="pallet.moved")) == 2 + 20
    assert "deadlock" not in site.stack.logs()
    done = site.stack.command("audit", "verify")
    assert (done.returncode, done.stdout[:18]) == (0, "The trail is whole")


def test_an_alarm_and_its_filter_outlive_a_killed_process(site):
    (alarm,) = site.stand_until(9, site.alarms)
    process = site.stack.processes["worker" if site.stack.has_workers else "serve"]
    process.kill()
    process.start()
    site.stack.wait_for_server()
    site.stand_until(30, lambda: not site.alarms())
    assert [found["id"] for found in site.list("alarms")] == [alarm["id"]]
