"""Stage 2, track: decode and filter what waits in one installation's inbox."""

from itertools import accumulate

import numpy as np
from django import db
from django.db import DatabaseError, transaction

from hardware import inbox
from hardware.device_notes import DeviceNotes
from hardware.intake import Intake
from hardware.models import Connection, ConnectionState, InboxBatch, InboxCursor
from hardware.screening import printable
from tracking import rosters
from tracking.live import LiveFilter
from tracking.models import FilterState, Installation
from warehouse import rows
from warehouse.locks import Lock, hold, try_to_hold

MAX_PASS_BATCHES = 2000
MAX_PASS_BYTES = 2 * inbox.MAX_BATCH_BYTES

_WAITING = """
    SELECT id, length(data) FROM hardware_inboxbatch WHERE installation_id = %s AND id > coalesce(
        (SELECT last_batch_id FROM hardware_inboxcursor WHERE installation_id = %s), 0
    ) ORDER BY id LIMIT %s
"""


def due() -> list[int]:
    return list(inbox.backlogs_s(Installation.objects.all()))


def drain(installation_id: int) -> bool:
    """Do one pass, unless another worker is at it. Returns whether more is waiting.

    Positions, filter state, decoder state and the cursor commit together or not at all.
    """
    with transaction.atomic():
        if not try_to_hold(Lock.TRACKER, installation_id):
            return False
        if not _track(installation_id):
            return False
    # Asked after letting go: a worker that was turned away meanwhile relies on this.
    return bool(_waiting_bytes(installation_id))


def _track(installation_id: int) -> bool:
    """Returns false if the bytes must wait for a working filter."""
    batches = _next_batches(installation_id)
    if not batches:
        return True
    try:
        site = rosters.sites.get(installation_id)
        if site is None:
            return False
        live = LiveFilter(site)
    except DatabaseError:
        raise
    except Exception as error:
        FilterState.objects.update_or_create(
            installation_id=installation_id, defaults={"error": printable(str(error))}
        )
        return False

    installation = site.installation
    notes = DeviceNotes(rosters.tag_ids.get(installation.warehouse_id), site.beacon_ids)
    intakes = {}
    for pk in sorted({batch.connection_id for batch in batches}):
        connection, state = rows.one(Connection, pk), rows.one(ConnectionState, pk)
        if connection is None or state is None:  # deleted just now, and its batches with it
            return True
        connection.installation, connection.state = installation, state
        intakes[pk] = Intake(connection, notes, site.beacon_rows)
    for batch in batches:
        intakes[batch.connection_id].take(batch)
    live.update(np.concatenate([intake.timely_readings(live) for intake in intakes.values()]))

    hold(Lock.WAREHOUSE, installation.warehouse_id)
    live.save()
    for intake in intakes.values():
        intake.save(live.failed_tags)
    notes.save(installation)
    cursor = {"installation": [installation_id], "last_batch_id": [batches[-1].pk]}
    rows.insert(InboxCursor, cursor, unique=["installation"])
    return True


def _waiting_bytes(installation_id: int) -> list[tuple[int, int]]:
    """The id and the size of each batch that one pass might take."""
    with db.connection.cursor() as cursor:
        cursor.execute(_WAITING, [installation_id, installation_id, MAX_PASS_BATCHES])
        return list(cursor.fetchall())


def _next_batches(installation_id: int) -> list[InboxBatch]:
    waiting = _waiting_bytes(installation_id)
    count = sum(total <= MAX_PASS_BYTES for total in accumulate(size for _, size in waiting))
    names = ("id", "connection_id", "received_s", "data")
    found = rows.select(InboxBatch, names, id=[pk for pk, _ in waiting[: max(count, 1)]])
    return [InboxBatch(**dict(zip(names, values, strict=True))) for values in sorted(found)]
