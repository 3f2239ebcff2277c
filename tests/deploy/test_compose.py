"""One start of everything in docker/compose.yaml, which the tests share in order."""

import json
import os
import re
import secrets
import subprocess
import sys
import time
import tomllib
from fnmatch import fnmatch
from types import SimpleNamespace

import httpx
import psycopg
import pytest
from prometheus_client.parser import text_string_to_metric_families

from palletwatch.celery import app
from palletwatch.startup import MIGRATION_LOCK
from tests.deploy.compose import DOCKER, PROXY, Composition, load
from tests.pipeline.conftest import Site
from tests.support.processes import eventually

pytestmark = pytest.mark.slow

BESIDE_WEB = ("track", "judge", "beat", "connect")
HOST = "palletwatch.example.com"
METRICS_TOKEN = secrets.token_hex()
PASSWORD = secrets.token_hex()


@pytest.fixture(scope="module")
def up(tmp_path_factory):
    """Web comes last, and finds another server in the middle of migrating."""
    settings = {"POSTGRES_PASSWORD": secrets.token_hex(), "PALLETWATCH_LOG_LEVEL": "info"}
    settings["PALLETWATCH_METRICS_TOKEN"] = METRICS_TOKEN
    with Composition(tmp_path_factory.mktemp("compose"), **settings) as up:
        up.start_postgres()
        up.start_redis()
        eventually(lambda: up.is_healthy("postgres") and up.is_healthy("redis"))
        with psycopg.connect(up.environment("web")["DATABASE_URL"], autocommit=True) as other:
            other.execute("SELECT pg_advisory_lock(%s::int, %s::int)", MIGRATION_LOCK)
            for name in (*BESIDE_WEB, "web"):
                up.start(name)
            for name in BESIDE_WEB:
                wait_for(up, name, "Waiting for `palletwatch serve` to migrate")
            wait_for(up, "web", "Waiting for another server to migrate")
            tables = "SELECT count(*) FROM pg_tables WHERE schemaname = 'public'"
            up.tables_while_locked = other.execute(tables).fetchone()[0]
            up.was_healthy_while_waiting = up.is_healthy("judge")
        wait_for(up, "web", "first administrator")
        yield up
        print(up.logs()[-5000:])


def wait_for(up, service, text):
    def has_said():
        process = up.processes[service]
        assert process.popen.poll() is None, process.output()
        return text in process.output()

    eventually(has_said, 180)


def client(up, path="", source=PROXY, **headers):
    """By default, as the proxy passes on a request that came by HTTPS."""
    return httpx.Client(
        base_url=f"http://127.0.0.1:{up.port}{path}",
        headers={"Host": HOST, "X-Forwarded-Proto": "https", **headers},
        transport=httpx.HTTPTransport(local_address=source),
        timeout=30,
        trust_env=False,
    )


@pytest.fixture(scope="module")
def token(up):
    code = f"""
from palletwatch.startup import start_django; start_django()
from warehouse import models, tokens
user = models.User.objects.create_superuser("admin", {PASSWORD!r})
print(tokens.issue(models.ApiToken(user=user, name="Tests", scope="write")))
"""
    command = [sys.executable, "-c", code]
    return subprocess.check_output(command, env=up.environment("web"), text=True).strip()


def test_nothing_runs_ahead_of_another_servers_migration(up):
    assert up.tables_while_locked == 0
    assert not up.was_healthy_while_waiting
    assert f"first administrator at https://{HOST}/" in up.processes["web"].output()


def test_every_health_check_passes(up):
    for name in up.services:
        eventually(lambda name=name: up.is_healthy(name), 180)


def test_a_reading_becomes_an_alarm_and_is_counted(up, token):
    with client(up, "/api/v1/", Authorization=f"Bearer {token}") as api:
        site = Site(SimpleNamespace(api=api), "Hall")

        def separations():
            return [each for each in site.alarms() if each["kind"] == "separation"]

        assert site.stand_until(6.5, separations)[0]["pallets"] == ["ACID", "BASE"]
    with client(up, Authorization=f"Bearer {METRICS_TOKEN}") as prometheus:
        families = text_string_to_metric_families(prometheus.get("/metrics").text)
    totals = {family.name: sum(each.value for each in family.samples) for family in families}
    assert totals["palletwatch_readings_accepted"] >= 4
    assert totals["palletwatch_alarms_active"] >= 1


def test_only_the_proxy_is_believed(up):
    with client(up, source="127.0.0.1") as stranger, client(up) as proxy:
        answer = stranger.get("/static/admin/css/base.css")
        assert answer.status_code == 301
        assert answer.headers["Location"] == f"https://{HOST}/static/admin/css/base.css"
        answer = proxy.get("/static/admin/css/base.css")
        assert answer.status_code == 200
        assert answer.headers["Strict-Transport-Security"].startswith("max-age=31536000")
        assert proxy.get("/", headers={"Host": "other.example.com"}).status_code == 400


def test_signing_in_through_the_proxy_sets_secure_cookies(up, token):
    with client(up) as proxy:
        path = proxy.get("/").headers["Location"]
        form = proxy.get(path)
        csrf = form.cookies["csrftoken"]
        fields = {"username": "admin", "password": PASSWORD, "csrfmiddlewaretoken": csrf}

        def sign_in(origin):
            headers = {"Origin": origin, "Cookie": f"csrftoken={csrf}"}
            return proxy.post(path, data=fields, headers=headers)

        assert sign_in(f"http://{HOST}").status_code == 403
        answer = sign_in(f"https://{HOST}")
    assert answer.status_code == 302
    cookies = {cookie.name: cookie.secure for cookie in answer.cookies.jar}
    assert cookies == {"csrftoken": True, "sessionid": True}


def test_the_clients_address_is_the_one_that_the_proxy_added(up):
    with client(up, **{"X-Forwarded-For": "198.51.100.1, 203.0.113.9"}) as proxy:
        path = proxy.get("/").headers["Location"]
        csrf = proxy.get(path).cookies["csrftoken"]
        fields = {"username": "nobody", "password": "mistyped", "csrfmiddlewaretoken": csrf}
        headers = {"Origin": f"https://{HOST}", "Cookie": f"csrftoken={csrf}"}
        proxy.post(path, data=fields, headers=headers)
    with psycopg.connect(up.environment("web")["DATABASE_URL"]) as database:
        noted = database.execute("SELECT host(ip_address) FROM axes_accessattempt").fetchall()
    assert noted == [("203.0.113.9",)]


def test_djangos_deployment_check_is_clean(up):
    command = [sys.executable, DOCKER.parent / "manage.py", "check", "--deploy"]
    done = subprocess.run(command, env=up.environment("web"), capture_output=True, text=True)
    assert done.stdout == "System check identified no issues (0 silenced).\n", done.stderr


@pytest.mark.parametrize("service", ["web", *BESIDE_WEB])
def test_logs_are_json(up, service):
    greeting = ("Palletwatch is at", "Create the first")  # on standard output
    lines = up.processes[service].output().rpartition("\n")[0].splitlines()
    entries = [json.loads(line) for line in lines if not line.startswith(greeting)]
    assert entries
    assert all({"time", "level", "logger", "message", "pid"} <= set(each) for each in entries)
    assert not [each for each in entries if each["level"] == "critical"]
    assert up.settings["POSTGRES_PASSWORD"] not in "".join(lines)


def test_health_checks_fail_without_redis_and_recover_with_it(up):
    """Heartbeats are aged by hand, instead of waiting half a minute."""
    up.processes["redis"].kill()
    assert not up.is_healthy("redis")
    for name in ("track", "judge"):
        wait_for(up, name, "Connection to broker lost")
    on_redis = ("track", "judge", "beat")
    for name in (*on_redis, "connect"):
        os.utime(up.environment(name)["PALLETWATCH_HEARTBEAT_FILE"], (0, time.time() - 31))
    eventually(lambda: time.sleep(1) or not up.is_healthy("web"))
    assert [name for name in BESIDE_WEB if up.is_healthy(name)] == ["connect"]

    up.processes["redis"].start()
    for name in (*on_redis, "web"):
        eventually(lambda name=name: up.is_healthy(name), 90)


def test_the_workers_take_every_queue_between_them():
    services = load({"POSTGRES_PASSWORD": "x"})["services"].values()
    patterns = [each["command"][-1] for each in services if "worker" in each.get("command", [])]
    for queue in app.conf.task_queues:
        assert sum(fnmatch(queue.name, pattern) for pattern in patterns) == 1, queue.name


def test_the_image_gets_all_that_the_wheel_needs_and_is_not_root():
    project = tomllib.loads((DOCKER.parent / "pyproject.toml").read_text())
    needed = project["tool"]["hatch"]["build"]["targets"]["wheel"]["only-include"]
    sent = re.findall(r"^!(.*)", (DOCKER / "Dockerfile.dockerignore").read_text(), re.M)
    assert set(sent) == {*needed, project["project"]["readme"], "pyproject.toml", "constraints.txt"}
    assert int(re.findall(r"^USER (.*)", (DOCKER / "Dockerfile").read_text(), re.M)[-1]) > 0
