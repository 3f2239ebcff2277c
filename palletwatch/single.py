"""The whole pipeline in threads of the web server's process."""

import logging
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from django import db

from hardware.listeners import listen
from palletwatch.aside import run_aside
from palletwatch.pipeline import STAGES, SWEEP_INTERVAL_S
from warehouse import work

logger = logging.getLogger(__name__)

# SQLite has no queue for writers: without a pause, a busy pipeline would starve the pages.
PAUSE_S = 0.05


@contextmanager
def running_pipeline() -> Iterator[None]:
    stop, runner = threading.Event(), _Runner()
    work.waiting.connect(runner.note)
    threads = [
        threading.Thread(target=target, args=(stop,), daemon=True)
        for target in (runner.run, listen)
    ]
    for thread in threads:
        thread.start()
    try:
        yield
    finally:
        stop.set()
        work.waiting.disconnect(runner.note)
        for thread in threads:
            thread.join()


class _Runner:
    def __init__(self) -> None:
        self._waiting: dict[str, set[int]] = {name: set() for name in STAGES}

    def note(self, stage: str, key: int, **_: Any) -> None:
        self._waiting[stage].add(key)

    def run(self, stop: threading.Event) -> None:
        next_sweep_s = 0.0
        while not stop.wait(PAUSE_S):
            if sweeping := time.monotonic() >= next_sweep_s:
                next_sweep_s = time.monotonic() + SWEEP_INTERVAL_S
            for name, stage in STAGES.items():
                waiting = self._waiting[name]
                if sweeping:
                    with _surviving(name):
                        waiting.update(stage.due())
                for key in sorted(waiting):
                    waiting.discard(key)
                    with _surviving(name):
                        if stage.slow:
                            run_aside(name, key)
                        elif stage.run(key):
                            waiting.add(key)
        db.connection.close()


@contextmanager
def _surviving(stage: str) -> Iterator[None]:
    try:
        yield
    except Exception:
        logger.exception("The stage %s failed, and the next sweep will try it again", stage)
        db.connection.close()
