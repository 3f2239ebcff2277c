"""Stores once what is sent twice. The receipt and the bytes commit together."""

import hashlib
import time
from collections.abc import Sequence
from datetime import timedelta

from django.db import transaction
from django.utils import timezone

from hardware import inbox
from hardware.models import Connection, GatewayRun, Receipt
from hardware.outlet import Chunk
from warehouse.locks import Lock, hold

KEEP_KEYS_S = 24 * 3600
KEEP_RUNS = timedelta(days=90)


@transaction.atomic
def receive_keyed(connection: Connection, chunk: Chunk, key: str) -> bool:
    """Returns false, and stores nothing, if the key has been used for other bytes."""
    hold(Lock.INBOX, connection.installation_id)
    receipts = Receipt.objects.filter(connection=connection)
    receipts.filter(received_s__lt=time.time() - KEEP_KEYS_S).delete()
    digest = hashlib.sha256(chunk.data).hexdigest()
    if known := receipts.filter(key=key).first():
        return known.digest == digest
    receipts.create(connection=connection, key=key, digest=digest, received_s=chunk.received_s)
    inbox.receive(connection, [chunk])
    return True


@transaction.atomic
def receive_numbered(
    connection: Connection, run: str, first_number: int, chunks: Sequence[Chunk]
) -> None:
    """A gateway numbers its chunks, so a batch that overlaps an earlier one adds only the rest."""
    hold(Lock.INBOX, connection.installation_id)
    known = connection.gateway_runs.filter(name=run).first()
    if known is None:
        connection.gateway_runs.filter(seen_at__lt=timezone.now() - KEEP_RUNS).delete()
    if known and first_number <= known.next_number:
        new = list(chunks[known.next_number - first_number :])
    else:  # the gateway was restarted, or its spool overflowed
        new = [Chunk(chunks[0].received_s, b""), *chunks]
    if new:
        known = known or GatewayRun(connection=connection, name=run)
        known.next_number = first_number + len(chunks)
        known.save()
        inbox.receive(connection, new)
