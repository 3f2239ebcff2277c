"""The slow stage that removes what is no longer needed, a batch to a transaction."""

import time
from collections.abc import Callable
from datetime import timedelta
from functools import partial
from typing import Any, NamedTuple

from django.conf import settings
from django.contrib.sessions.models import Session
from django.db.models import QuerySet
from django.utils import timezone

from compliance.evidence import evidence
from compliance.models import JudgeState
from hardware.models import Receipt
from hardware.receipts import KEEP_KEYS_S
from hardware.retention import discard_tracked
from warehouse.history import pruning
from warehouse.models import Delivery

BATCH_ROWS = 500
PAUSE_S = 0.15  # longer than a writer that waits for SQLite sleeps between its tries


def inbox() -> bool:
    return discard_tracked(60 * settings.ENVIRONMENT.keep_inbox_minutes)


def history() -> bool:
    if settings.ENVIRONMENT.keep_history_days is None:
        return False
    limit = timezone.now() - timedelta(days=settings.ENVIRONMENT.keep_history_days)
    margin = timedelta(minutes=settings.ENVIRONMENT.keep_evidence_minutes)
    more = False
    for pk, judged_at in JudgeState.objects.values_list("warehouse", "judged_at"):
        if judged_at:
            # What has not been judged, or is waiting out a delay, may yet turn out to be evidence.
            horizon = min(limit, judged_at - timedelta(days=1))
            more |= pruning.prune(pk, horizon, partial(evidence, pk, margin))
    return more


def leftovers() -> bool:
    now = timezone.now()
    long_ago = now - timedelta(days=settings.ENVIRONMENT.keep_deliveries_days)
    expired: list[QuerySet[Any]] = [
        Session.objects.filter(expire_date__lt=now),
        Receipt.objects.filter(received_s__lt=time.time() - KEEP_KEYS_S),
        Delivery.objects.filter(created_at__lt=long_ago, finished_at__lt=long_ago),
    ]
    more = False
    for rows in expired:
        ids = list(rows.order_by().values_list("pk", flat=True)[:BATCH_ROWS])
        rows.filter(pk__in=ids).only("pk").delete()
        more |= len(ids) == BATCH_ROWS
    return more


class Chore(NamedTuple):
    batch: Callable[[], bool]  # true if more is due
    every_s: float


CHORES = [Chore(inbox, 10), Chore(history, 60), Chore(leftovers, 3600)]

_next_s: dict[int, float] = {}


def due() -> list[int]:
    """Places in `CHORES`."""
    now_s = time.monotonic()
    keys = [key for key in range(len(CHORES)) if now_s >= _next_s.get(key, now_s)]
    _next_s.update({key: now_s + CHORES[key].every_s for key in keys})
    return keys


def prune(key: int) -> bool:
    if more := CHORES[key].batch():
        time.sleep(PAUSE_S)
    return more
