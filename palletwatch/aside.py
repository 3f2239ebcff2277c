"""Slow stages run in threads beside the pipeline, so that they can never hold up an alarm."""

import logging
import threading

from django import db

from palletwatch.pipeline import STAGES

logger = logging.getLogger(__name__)

MAX_THREADS = 8  # for each stage; a later sweep takes up what had to wait

_running: dict[str, set[int]] = {name: set() for name in STAGES}
_lock = threading.Lock()


def run_aside(stage: str, key: int) -> None:
    with _lock:
        if key in _running[stage] or len(_running[stage]) >= MAX_THREADS:
            return
        _running[stage].add(key)
    threading.Thread(target=_run, args=(stage, key), daemon=True).start()


def _run(stage: str, key: int) -> None:
    try:
        while STAGES[stage].run(key):
            pass
    except Exception:
        logger.exception("The stage %s failed, and the next sweep will try it again", stage)
    finally:
        db.connection.close()
        with _lock:
            _running[stage].discard(key)
