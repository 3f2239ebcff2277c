"""Faults of PostgreSQL, Redis, the web server and a worker of two processes."""

import math
import os
import signal
import time
from concurrent.futures import ThreadPoolExecutor, as_completed
from contextlib import contextmanager

import httpx
import psycopg
import pytest
import redis

from palletwatch.server import POOL
from tests.factories import BEACONS_M
from tests.faults import scenario, traps
from tests.faults.rig import PATIENCE_S, running_rig
from tests.hardware.devices import FakeDwm1001
from tests.pipeline.conftest import Site
from tests.support.processes import eventually, postgresql_process, redis_process
from warehouse.keepalive import FROZEN_AFTER_S
from warehouse.locks import Lock

pytestmark = pytest.mark.slow

FULL_DISK = """
CREATE TABLE full_disk ();
CREATE FUNCTION refuse_if_full() RETURNS trigger LANGUAGE plpgsql AS $$ BEGIN
    IF EXISTS (SELECT FROM full_disk) THEN RAISE disk_full; END IF;
    RETURN NULL;
END $$;
"""


@pytest.fixture(scope="module")
def rig(tmp_path_factory):
    with (
        postgresql_process(migrated=True) as (database_url, database),
        redis_process() as (redis_url, broker),
        running_rig(
            tmp_path_factory.mktemp("faults"),
            DATABASE_URL=f"{database_url}/postgres",
            REDIS_URL=redis_url,
        ) as rig,
    ):
        rig.database, rig.broker = database, broker
        yield rig


def session(rig):
    return psycopg.connect(rig.stack.environment["DATABASE_URL"], autocommit=True)


def holder(rig, lock, key, granted=True):
    """The server's id for a session that holds the lock, or that waits for it."""
    query = "SELECT pid FROM pg_locks WHERE (classid, objid, granted) = (%s, %s, %s)"
    with session(rig) as own:
        return own.execute(query, [int(lock), key, granted]).fetchone()


@contextmanager
def frozen(pid):
    os.kill(pid, signal.SIGSTOP)
    try:
        yield
    finally:
        os.kill(pid, signal.SIGCONT)


def test_a_worker_process_is_killed_while_judging(rig, run, undisturbed):
    with run.flowing("judge") as pid:
        assert holder(rig, Lock.JUDGE, run.ids["hall"])
        os.kill(pid, signal.SIGKILL)
    assert run.outcome() == undisturbed


def test_the_only_worker_is_killed_while_tracking(rig, run, undisturbed):
    """The put-down then waits for its position for longer than it would with tracking alive."""
    worker = rig.stack.processes["worker"]
    with run.flowing("track"):
        assert holder(rig, Lock.TRACKER, run.ids["installation"])
        worker.kill()
        run.wait_until_sent()
        eventually(lambda: rig.healthz() == 503, PATIENCE_S)
        worker.start()
    assert run.outcome() == undisturbed


def test_a_frozen_worker_is_relieved_and_does_no_harm_when_it_thaws(rig, run, undisturbed):
    with run.flowing("track") as pid:
        with frozen(pid):
            assert holder(rig, Lock.TRACKER, run.ids["installation"])
            rig.release()
            eventually(lambda: run.steps_sent > 40, PATIENCE_S)
            run.settle()
            failures = rig.stack.logs().count("raised unexpected")
        eventually(lambda: rig.stack.logs().count("raised unexpected") > failures, PATIENCE_S)
    assert run.outcome() == undisturbed


def test_a_long_pass_keeps_its_lock_and_fails_healthz(rig, run, undisturbed):
    with run.flowing("track"):
        first = holder(rig, Lock.TRACKER, run.ids["installation"])
        time.sleep(FROZEN_AFTER_S + 1)
        assert first
        assert holder(rig, Lock.TRACKER, run.ids["installation"]) == first
        assert rig.healthz() == 503
        rig.release()
    assert run.outcome() == undisturbed


def test_the_web_server_runs_out_of_connections_and_is_killed(rig, run, undisturbed):
    server, inbox = rig.stack.processes["serve"], [int(Lock.INBOX), run.ids["installation"]]
    repeat = {"json": scenario.readings(run.start_s, 0), "headers": {"Idempotency-Key": "0"}}
    senders = POOL["max_size"] + 1
    with run.flowing(), session(rig) as own, ThreadPoolExecutor(senders) as pool:
        own.execute("SELECT pg_advisory_lock(%s::int, %s::int)", inbox)
        run.send_the_rest()
        eventually(lambda: holder(rig, *inbox, granted=False), PATIENCE_S)
        posts = [pool.submit(rig.stack.api.post, run.ingest, **repeat) for _ in range(senders)]
        answer = next(as_completed(posts)).result()
        server.kill()
        server.start()
        assert (answer.status_code, answer.headers["Retry-After"]) == (503, "2")
        assert any(isinstance(post.exception(), httpx.TransportError) for post in posts)
    assert run.outcome() == undisturbed


def test_redis_hangs_and_restarts_empty(rig, run, undisturbed):
    def attempts():
        return rig.stack.processes["serve"].output().count("Cannot reach Redis")

    client = redis.Redis.from_url(rig.stack.environment["REDIS_URL"])
    client.set("before", 1)
    with run.flowing("track"):
        os.kill(rig.broker.popen.pid, signal.SIGSTOP)
        run.wait_until_sent()
        rig.broker.kill()
        rig.release()
        rig.broker.start()
    assert not client.exists("before")
    assert not run.refusals
    assert 0 < attempts() < 20  # of over 40 requests: the others did not wait for Redis
    assert run.outcome() == undisturbed


def test_postgresql_crashes(rig, run, undisturbed):
    """A serial device, which cannot send again, goes on talking meanwhile."""
    site = Site(rig.stack, "Wired")
    groups = (
        f"AN{index},{name},{x:.2f},{y:.2f},{z:.2f},{math.dist((x, y, z), (21, 7, 1)):.2f}"
        for index, (name, (x, y, z)) in enumerate(BEACONS_M.items())
    )
    line = f"DIST,4,{','.join(groups)}\r\n".encode()

    def accepted():
        return site.get(f"connections/{wired}")["state"]["accepted"]

    def marked():
        """What it sent during the outage names a beacon that is not there, and so is counted."""
        rejects = site.get(f"connections/{wired}")["rejects"]
        return [each["count"] for each in rejects if each["reason"] == "unknown beacon"]

    with FakeDwm1001() as device:
        serial = {"driver": "dwm1001", "transport": "serial", "port": device.path}
        wired = site.connect("Tag", tag=site.tag, **serial)
        eventually(lambda: device.send(line) or accepted(), PATIENCE_S)
        with run.flowing("track"):
            rig.database.popen.send_signal(signal.SIGQUIT)  # no checkpoint, so it must recover
            rig.database.popen.wait()
            rig.release()
            for _ in range(5):
                device.send(line.replace(b"A004", b"FFFF"))
            run.wait_for_refusal(503)
            assert rig.healthz() == 503
            rig.database.start()
            eventually(lambda: session(rig), PATIENCE_S, ignoring=[psycopg.Error]).close()
        assert run.outcome() == undisturbed
        assert eventually(marked, PATIENCE_S) == [5]
        site.patch(f"connections/{wired}", enabled=False)
    assert "automatic recovery in progress" in rig.database.output()


def test_every_task_runs_twice_and_at_once(rig, run, undisturbed):
    # Each of these spans of the scenario gives its stage work to do.
    spans = [
        ("track", "installation", 20),
        ("book tags", "hall", 26),
        ("judge", "hall", 30),
        ("handle", "truck", 36),
    ]
    (rig.folder / "twice").touch()
    try:
        for stage, key, steps in spans:
            asked = rig.folder / f"meet.{stage}.{run.ids[key]}"
            asked.touch()
            run.send_up_to(steps)
            run.settle()
            assert not asked.exists(), f"no two {stage} tasks have met"
        with run.flowing():
            pass
    finally:
        (rig.folder / "twice").unlink()
    assert run.outcome() == undisturbed


def test_batches_make_the_driver_and_the_filter_raise(rig, run, undisturbed):
    poison = {"tag": "SPARE", "beacon": "A001", "range": traps.POISON_RANGE_M}
    rig.stack.api.post("tags/", json={"warehouse": run.ids["hall"], "name": "SPARE"})
    with run.flowing("track"):
        run.post(run.ingest, content=traps.POISON_BYTES)
        run.post(run.ingest, json=[poison])
        eventually(lambda: run.steps_sent > 25, PATIENCE_S)  # good readings share their pass
        rig.release()
    found = run.outcome()
    assert found["rejects"] == {"driver failed": 1, "filter failed": 1}
    # A driver that fails has an alarm of its own, if a sweep sees it before the next good batch.
    alarms = [alarm for alarm in found["alarms"] if alarm[0] != "monitoring"]
    assert found | {"rejects": {}, "alarms": alarms} == undisturbed


def test_the_disk_is_full(rig, run, undisturbed):
    with session(rig) as own:
        own.execute(FULL_DISK)
        tables = "SELECT tablename FROM pg_tables WHERE schemaname = 'public'"
        for (table,) in own.execute(f"{tables} AND tablename <> 'full_disk'").fetchall():
            own.execute(
                f"CREATE TRIGGER full_disk BEFORE INSERT OR UPDATE OR DELETE ON {table}"
                " EXECUTE FUNCTION refuse_if_full()"
            )
        with run.flowing("track"):
            own.execute("INSERT INTO full_disk DEFAULT VALUES")
            rig.release()
            run.wait_for_refusal(503)
            eventually(lambda: "tracking_tagstate" in rig.database.output(), PATIENCE_S)
            own.execute("DELETE FROM full_disk")
    assert "DiskFull" in rig.stack.processes["worker"].output()
    assert run.outcome() == undisturbed
