"""Stage 1, receive: keep a device's bytes until they have been tracked.

Batches are appended under the installation's lock, so their ids rise in commit order and a
reader of `id > cursor` misses none.
"""

import time
from collections.abc import Iterator, Sequence
from contextlib import contextmanager

from django.db import transaction
from django.db.models import OuterRef, QuerySet, Subquery
from django.db.models.functions import Coalesce

from hardware import backlog
from hardware.models import Connection, InboxBatch
from hardware.serial_line import Chunk
from tracking.models import Installation
from warehouse import work
from warehouse.locks import Lock, hold

MAX_BATCH_BYTES = 1024 * 1024


@contextmanager
def arriving(connection: Connection, data: bytes) -> Iterator[Chunk]:
    """Dates a request under the lock. One that had to wait would else seem to come late."""
    with transaction.atomic():
        hold(Lock.INBOX, connection.installation_id)
        yield Chunk(time.time(), data)


@transaction.atomic
def receive(connection: Connection, chunks: Sequence[Chunk]) -> None:
    """Raises OverloadError, and stores nothing, if too much is waiting."""
    hold(Lock.INBOX, connection.installation_id)
    backlog.require_room(connection.installation_id)
    InboxBatch.objects.bulk_create(
        InboxBatch(
            installation_id=connection.installation_id,
            connection=connection,
            received_s=chunk.received_s,
            data=chunk.data,
        )
        for chunk in chunks
    )
    work.request("track", connection.installation_id)


def backlogs_s(installations: QuerySet[Installation]) -> dict[int, float]:
    """For each installation with bytes still to track, how long the oldest have waited."""
    waiting = InboxBatch.objects.filter(
        installation=OuterRef("pk"), pk__gt=Coalesce(OuterRef("cursor__last_batch_id"), 0)
    )
    oldest = Subquery(waiting.order_by("pk").values("received_s")[:1])
    found = installations.annotate(oldest_s=oldest).values_list("pk", "oldest_s")
    return {pk: time.time() - oldest_s for pk, oldest_s in found if oldest_s is not None}


def lag_s(warehouse_id: int) -> float:
    """All that reached the warehouse longer ago than this has been tracked."""
    return max([0.0, *backlogs_s(Installation.objects.filter(warehouse=warehouse_id)).values()])
