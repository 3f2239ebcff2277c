"""The limit on what may wait in one installation's inbox."""

import math
import time

from django.conf import settings
from django.db.models import Sum
from django.db.models.functions import Greatest, Length

from hardware.models import InboxBatch, InboxCursor
from warehouse.errors import OverloadError

LEAST_BATCH_BYTES = 1000  # so that small batches are limited in number too
MEASURE_EVERY_S = 1.0

_measured: dict[int, tuple[float, int]] = {}  # when, and how many bytes


def require_room(installation_id: int) -> None:
    measured_s, size_bytes = _measured.get(installation_id, (-math.inf, 0))
    if time.monotonic() - measured_s >= MEASURE_EVERY_S:
        size_bytes = _size_bytes(installation_id)
        _measured[installation_id] = time.monotonic(), size_bytes
    limit_mb = settings.ENVIRONMENT.backlog_mb
    if size_bytes >= limit_mb * 1_000_000:
        raise OverloadError(f"Tracking is behind, and its backlog of {limit_mb:,} MB is full.")


def _size_bytes(installation_id: int) -> int:
    cursor = InboxCursor.objects.filter(installation=installation_id).first()
    waiting = InboxBatch.objects.filter(
        installation=installation_id, pk__gt=cursor.last_batch_id if cursor else 0
    )
    size = Sum(Greatest(Length("data"), LEAST_BATCH_BYTES), default=0)
    return int(waiting.aggregate(size=size)["size"])
