"""Plugins that the stack under test loads. Files in the folder TRAPS tell them what to do."""

import os
import time
from contextlib import suppress
from pathlib import Path

from celery import current_app, signals

from compliance.contract import PluginSettings, Rule
from hardware.drivers.json_http import JsonDriver
from tracking.filters.range_ekf import RangeFilter

POISON_BYTES = b"poison"
POISON_RANGE_M = 13.131313

ENTRY_POINTS = """
[palletwatch.drivers]
trap = tests.faults.traps:TrapDriver
[palletwatch.filters]
trap = tests.faults.traps:TrapFilter
[palletwatch.rules]
trap = tests.faults.traps:TrapRule
"""


def _file(name):
    return Path(os.environ["TRAPS"], name)


def _spring(name):
    """The one process that takes the bait stays here until the test lets it go."""
    caught = _file(f"caught.{os.getpid()}")
    with suppress(FileNotFoundError):
        _file(name).rename(caught)
        while caught.exists():
            time.sleep(0.02)


class TrapDriver(JsonDriver):
    def feed_request(self, body):
        if body == POISON_BYTES:
            raise RuntimeError("poisoned")
        return super().feed_request(body)


class TrapFilter(RangeFilter):
    default_for = frozenset()

    def update(self, readings):
        fixes = super().update(readings)  # first, so that its memory is spoilt
        if (readings["value"] == POISON_RANGE_M).any():
            raise RuntimeError("poisoned")
        return fixes

    def save_shared(self):
        _spring("track")  # the pass has written its positions, and has yet to move its cursor
        return super().save_shared()


class TrapRule(Rule):
    label = "Trap"

    class Settings(PluginSettings):
        bait: str = ""

    def roles(self, lines):
        return ["load"]

    def judge_load(self, load):
        _spring(self.settings.bait)
        return iter(())


@signals.after_task_publish.connect
def _send_again(headers, body, routing_key, **_):
    if _file("twice").exists() and not headers.get("is_twin"):
        current_app.send_task(
            headers["task"],
            body[0],
            task_id=headers["id"],
            queue=routing_key,
            headers={"is_twin": True},
        )


@signals.task_prerun.connect
def _meet_twin(task_id, args, **_):
    """If asked to, a task waits until the same task starts in the other process."""
    if not _file("twice").exists():
        return
    name = ".".join(map(str, args))
    asked, seen = _file(f"meet.{name}"), _file(f"seen.{task_id}")
    try:
        seen.touch(exist_ok=False)
    except FileExistsError:
        seen.unlink()
        return
    deadline_s = time.monotonic() + 10  # in case it was sent only once
    while asked.exists() and time.monotonic() < deadline_s:
        if not seen.exists():
            asked.unlink(missing_ok=True)
        time.sleep(0.002)
