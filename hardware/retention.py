"""Discarding device bytes that have been tracked."""

import time

from django.db.models.functions import Length

from hardware.models import InboxBatch, InboxCursor

BATCH_ROWS = 2000
BATCH_BYTES = 16 * 1024 * 1024


def discard_tracked(keep_s: float) -> bool:
    """One batch for each installation. Returns whether more is due."""
    cursors = InboxCursor.objects.values_list("installation", "last_batch_id")
    return sum(_discard(*cursor, keep_s) for cursor in cursors) > 0


def _discard(installation_id: int, tracked_up_to_id: int, keep_s: float) -> bool:
    tracked = InboxBatch.objects.filter(installation=installation_id, pk__lte=tracked_up_to_id)
    oldest = tracked.order_by("pk").values_list("pk", "received_s", Length("data"))[:BATCH_ROWS]
    now_s, size_bytes = time.time(), 0
    going: list[int] = []
    for pk, received_s, length in oldest:
        # Bytes dated far ahead, by a clock that has been set back, would hold up all the rest.
        if abs(now_s - received_s) > keep_s and size_bytes < BATCH_BYTES:
            going.append(pk)
            size_bytes += length
    InboxBatch.objects.filter(pk__in=going).only("pk").delete()
    return len(going) > BATCH_ROWS // 2 or size_bytes >= BATCH_BYTES
