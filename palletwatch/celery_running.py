"""What `worker` and `beat` add to the Celery app: choice of queues, logs and heartbeats."""

import logging
import time
from fnmatch import fnmatchcase
from typing import Any

from celery import bootsteps, signals
from celery.worker import state

from palletwatch import heartbeat
from palletwatch.celery import app
from warehouse.errors import InputError

logger = logging.getLogger(__name__)

HEARTBEAT_INTERVAL_S = 2.0
STUCK_S = 60


def queues_named(patterns: str) -> list[str]:
    known = [queue.name for queue in app.conf.task_queues]
    chosen: list[str] = []
    for pattern in filter(None, map(str.strip, patterns.split(","))):
        if matches := [name for name in known if fnmatchcase(name, pattern)]:
            chosen += matches
        elif "*" in pattern:
            raise InputError(f"--queues: {pattern} matches none of {', '.join(known)}.")
        else:
            logger.warning("Nothing here sends to the queue %s", pattern)
            chosen.append(pattern)
    if not chosen:
        raise InputError("--queues: name at least one, such as judge or 'track.*'.")
    return list(dict.fromkeys(chosen))


class Heartbeat(bootsteps.StartStopStep):
    """A step of the consumer, so it runs only while the worker is connected to Redis."""

    requires = ("celery.worker.consumer.tasks:Tasks",)
    _timer: Any = None

    def start(self, consumer: Any) -> None:
        self._timer = consumer.timer.call_repeatedly(HEARTBEAT_INTERVAL_S, touch_unless_stuck)

    def stop(self, consumer: Any) -> None:
        if self._timer:
            self._timer.cancel()

    shutdown = stop


def touch_unless_stuck() -> None:
    starts_s = [task.time_start for task in tuple(state.active_requests) if task.time_start]
    if all(time.time() - start_s < STUCK_S for start_s in starts_s):
        heartbeat.touch()


def run_worker(options: list[str]) -> None:
    app.steps["consumer"].add(Heartbeat)
    app.worker_main(["--quiet", "worker", *options])


def run_beat() -> None:
    signals.after_task_publish.connect(lambda **_: heartbeat.touch(), weak=False)
    app.start(["--quiet", "beat", "--scheduler", "celery.beat:Scheduler"])


@signals.setup_logging.connect
def keep_our_logging(**_: Any) -> None:
    """Celery sets up its own unless this signal has a receiver."""
