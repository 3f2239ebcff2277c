"""Stage 2, track: decode and filter what waits in one installation's inbox."""

from itertools import accumulate

import numpy as np
from django.db import transaction
from django.db.models.functions import Length

from hardware import inbox
from hardware.device_notes import DeviceNotes
from hardware.intake import Intake
from hardware.models import Connection, InboxBatch, InboxCursor
from hardware.screening import printable
from tracking.live import LiveFilter
from tracking.models import FilterState, Installation, Tag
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
        installations = Installation.objects.filter(pk=installation_id)
        installation = installations.select_related("warehouse").first()
        if installation is None or not _track(installation):
            return False
    # Asked after letting go: a worker that was turned away meanwhile relies on this.
    return bool(inbox.backlogs_s(installations))


def _track(installation: Installation) -> bool:
    """Returns false if the bytes must wait for a working filter."""
    cursor = InboxCursor.objects.filter(installation=installation).first()
    batches = _next_batches(installation, cursor.last_batch_id if cursor else 0)
    if not batches:
        return True
    try:
        live = LiveFilter(installation)
    except Exception as error:
        FilterState.objects.update_or_create(
            installation=installation, defaults={"error": printable(str(error))}
        )
        return False

    tags = Tag.objects.filter(warehouse=installation.warehouse).order_by().values_list("name", "pk")
    notes = DeviceNotes({name.casefold(): pk for name, pk in tags}, live.beacon_ids)
    connections = Connection.objects.filter(pk__in={batch.connection_id for batch in batches})
    intakes = {
        connection.pk: Intake(connection, notes, live.beacon_rows)
        for connection in connections.select_related("state", "installation__warehouse")
    }
    for batch in batches:
        intakes[batch.connection_id].take(batch)
    live.update(np.concatenate([intake.timely_readings(live) for intake in intakes.values()]))

    hold(Lock.WAREHOUSE, installation.warehouse_id)
    live.save()
    for intake in intakes.values():
        intake.save(live.failed_tags)
    notes.save(installation)
    InboxCursor(installation=installation, last_batch_id=batches[-1].pk).save()
    inbox.discard_old(installation.pk, batches[-1].pk)
    return True


def _next_batches(installation: Installation, after_id: int) -> list[InboxBatch]:
    waiting = installation.inbox.filter(pk__gt=after_id).order_by("pk")
    sizes = waiting.values_list(Length("data"), flat=True)[:MAX_PASS_BATCHES]
    count = sum(total <= MAX_PASS_BYTES for total in accumulate(sizes))
    return list(waiting[: max(count, 1)])
