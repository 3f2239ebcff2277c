"""Stage 2, track: decode and filter what waits in one installation's inbox."""

from itertools import accumulate

import numpy as np
from django.db import DatabaseError, transaction
from django.db.models import QuerySet
from django.db.models.functions import Length

from hardware import inbox
from hardware.device_notes import DeviceNotes
from hardware.intake import Intake
from hardware.models import Connection, InboxBatch, InboxCursor
from hardware.screening import printable
from tracking import rosters
from tracking.live import LiveFilter
from tracking.models import FilterState, Installation
from warehouse.locks import Lock, hold, try_to_hold

MAX_PASS_BATCHES = 2000
MAX_PASS_BYTES = 2 * inbox.MAX_BATCH_BYTES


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
    return _waiting(installation_id).exists()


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
    connections = Connection.objects.filter(pk__in={batch.connection_id for batch in batches})
    for connection in connections.select_related("state"):
        connection.installation = installation
        intakes[connection.pk] = Intake(connection, notes, site.beacon_rows)
    for batch in batches:
        intakes[batch.connection_id].take(batch)
    live.update(np.concatenate([intake.timely_readings(live) for intake in intakes.values()]))

    hold(Lock.WAREHOUSE, installation.warehouse_id)
    live.save()
    for intake in intakes.values():
        intake.save(live.failed_tags)
    notes.save(installation)
    InboxCursor(installation=installation, last_batch_id=batches[-1].pk).save()
    return True


def _waiting(installation_id: int) -> QuerySet[InboxBatch]:
    cursor = InboxCursor.objects.filter(installation=installation_id).values_list("last_batch_id")
    [after_id] = next(iter(cursor), [0])
    return InboxBatch.objects.filter(installation=installation_id, pk__gt=after_id).order_by("pk")


def _next_batches(installation_id: int) -> list[InboxBatch]:
    waiting = _waiting(installation_id)
    sizes = waiting.values_list(Length("data"), flat=True)[:MAX_PASS_BATCHES]
    count = sum(total <= MAX_PASS_BYTES for total in accumulate(sizes))
    return list(waiting[: max(count, 1)])
