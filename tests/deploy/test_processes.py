import json
import subprocess
import sys
import time
from types import SimpleNamespace

import pytest
from celery.worker import state
from click.testing import CliRunner

from palletwatch import heartbeat
from palletwatch.celery_running import queues_named, touch_unless_stuck
from palletwatch.cli import main
from tests.support.environment import clean_environment
from warehouse.errors import InputError


def test_queues_are_chosen_by_name_or_pattern(caplog):
    assert queues_named("judge, track.dw*,judge") == ["judge", "track.dwm1001"]
    assert queues_named("jduge") == ["jduge"]
    assert "Nothing here sends to the queue jduge" in caplog.text
    for bad in ("trak.*", ","):
        with pytest.raises(InputError, match=r"^--queues: "):
            queues_named(bad)


def test_a_stuck_task_stops_the_heartbeat(tmp_path, monkeypatch):
    def alive():
        return CliRunner().invoke(main, ["alive"]).exit_code

    monkeypatch.delenv("PALLETWATCH_HEARTBEAT_FILE", raising=False)
    assert alive() == 2
    monkeypatch.setenv("PALLETWATCH_HEARTBEAT_FILE", str(tmp_path / "beat"))
    for running_s, code in [(61, 1), (5, 0)]:
        task = SimpleNamespace(time_start=time.time() - running_s)
        monkeypatch.setattr(state, "active_requests", [task])
        touch_unless_stuck()
        assert alive() == code
    heartbeat.begin()
    assert alive() == 1


def test_a_heartbeat_that_cannot_be_written_stops_start_up(tmp_path, monkeypatch):
    for path in (tmp_path / "missing" / "beat", tmp_path):
        monkeypatch.setenv("PALLETWATCH_HEARTBEAT_FILE", str(path))
        with pytest.raises(InputError, match=r"^PALLETWATCH_HEARTBEAT_FILE: cannot write"):
            heartbeat.begin()


def test_warnings_and_crashes_are_json_too(tmp_path):
    code = """
from palletwatch.startup import start_django; start_django()
import logging, threading, warnings
logging.getLogger("httpx").info("POST https://example.com/secret")
warnings.warn("two\\nlines")
thread = threading.Thread(target=lambda: 1 / 0); thread.start(); thread.join()
raise KeyError("gone")
"""
    given = clean_environment(tmp_path, PALLETWATCH_LOG_FORMAT="json", PALLETWATCH_LOG_LEVEL="info")
    done = subprocess.run([sys.executable, "-c", code], env=given, capture_output=True, text=True)
    assert "secret" not in done.stderr
    warning, in_thread, crash = map(json.loads, done.stderr.splitlines()[-3:])
    assert "two\nlines" in warning["message"]
    assert in_thread["exception"].endswith("ZeroDivisionError: division by zero")
    assert (crash["level"], crash["exception"][-16:]) == ("critical", "KeyError: 'gone'")


def test_without_production_an_https_address_forces_nothing(tmp_path):
    code = """
from palletwatch.startup import start_django; start_django()
from django.conf import settings as s
print(s.SECURE_SSL_REDIRECT, s.SESSION_COOKIE_SECURE, s.CSRF_COOKIE_SECURE, s.SECURE_HSTS_SECONDS)
"""
    given = clean_environment(
        tmp_path, PALLETWATCH_URL="https://pw.example.com", PALLETWATCH_SECRET_KEY="short"
    )
    printed = subprocess.check_output([sys.executable, "-c", code], env=given, text=True)
    assert printed == "False False False 0\n"
