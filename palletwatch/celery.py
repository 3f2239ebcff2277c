"""The pipeline on Celery workers. A message only says "there is work"."""

import gc
import logging
import time
from functools import cache, lru_cache
from typing import Any

import redis
from celery import Celery, signals
from django import db
from django.conf import settings
from kombu import Queue
from kombu.exceptions import OperationalError
from redis.backoff import NoBackoff
from redis.retry import Retry

from hardware.contract import drivers
from hardware.models import Connection
from palletwatch.aside import run_aside
from palletwatch.pipeline import STAGES, SWEEP_INTERVAL_S
from tracking.live import prepare_filters

logger = logging.getLogger(__name__)

# A later sweep repeats whatever an older message asked for.
MESSAGE_EXPIRY_S = 10
QUEUE_KEPT_S = 5  # how long a process goes on sending an installation to the same queue
REDIS_TIMEOUT_S = 0.5
REDIS_REST_S = 5  # how long a process leaves its messages to the sweep after one has failed

_rest_until_s = 0.0

app = Celery("palletwatch", broker=settings.REDIS_URL)
app.conf.update(
    task_ignore_result=True,
    task_default_queue="judge",
    task_queues=[Queue(name) for name in ("judge", *(f"track.{d}" for d in drivers.loaded))],
    task_publish_retry=False,
    broker_connection_retry_on_startup=True,
    broker_connection_max_retries=None,
    broker_transport_options={"socket_connect_timeout": 2, "socket_timeout": 5, "max_retries": 0},
    worker_prefetch_multiplier=1,
    CELERY_DB_REUSE_MAX=100_000,  # else Celery connects anew for every task
    worker_hijack_root_logger=False,
    beat_schedule={
        "sweep": {
            "task": "palletwatch.sweep",
            "schedule": SWEEP_INTERVAL_S,
            "options": {"expires": MESSAGE_EXPIRY_S},
        }
    },
)


@app.task(name="palletwatch.run_stage")
def run_stage(stage: str, key: int) -> None:
    _redis().delete(_marker(stage, key))
    if STAGES[stage].slow:
        run_aside(stage, key)
    elif STAGES[stage].run(key):
        send(stage, key)  # rather than looping, which would starve the other keys


@app.task(name="palletwatch.sweep")
def sweep() -> None:
    for name, stage in STAGES.items():
        try:
            keys = stage.due()
        except Exception:
            logger.exception("The stage %s failed, and the next sweep will try it again", name)
            db.connection.close()
            continue
        for key in keys:
            send(name, key)


def nudge(stage: str, key: int, **_: Any) -> None:
    """Send after a commit. Someone may be waiting for an answer, so a dead Redis is left alone."""
    global _rest_until_s
    if time.monotonic() >= _rest_until_s:
        try:
            send(stage, key)
        except (redis.RedisError, OperationalError) as error:
            _rest_until_s = time.monotonic() + REDIS_REST_S
            logger.warning("Cannot reach Redis, so work waits for a sweep: %s", error)


def send(stage: str, key: int) -> None:
    """Unless such a message is waiting. Its marker soon expires, in case it has been lost."""
    if _redis().set(_marker(stage, key), 1, nx=True, px=round(1000 * SWEEP_INTERVAL_S)):
        queue = _queue(stage, key, time.monotonic() // QUEUE_KEPT_S)
        run_stage.apply_async((stage, key), queue=queue, expires=MESSAGE_EXPIRY_S)


def _marker(stage: str, key: int) -> str:
    return f"palletwatch.asked.{stage}.{key}"


@cache
def _redis() -> redis.Redis:
    return redis.Redis.from_url(
        settings.REDIS_URL,
        socket_timeout=REDIS_TIMEOUT_S,
        socket_connect_timeout=REDIS_TIMEOUT_S,
        retry=Retry(NoBackoff(), 1),
    )


@lru_cache(maxsize=4096)
def _queue(stage: str, key: int, _period: float) -> str:
    """An installation is tracked on the queue of its first connection's hardware type."""
    if stage == "track":
        connections = Connection.objects.filter(installation=key, driver__in=drivers.loaded)
        if driver := connections.order_by("pk").values_list("driver", flat=True).first():
            return f"track.{driver}"
    return "judge"


@signals.task_failure.connect
def reconnect(**_: Any) -> None:
    db.connection.close()


@signals.worker_init.connect
def compile_filters(**_: Any) -> None:
    prepare_filters()
    db.connections.close_all()  # before the fork
    gc.freeze()  # else each full collection walks Django and numba, while an alarm waits
