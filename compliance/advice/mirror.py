"""This process's own copy of each warehouse, apart from the judge's and caught up when asked."""

import logging
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from datetime import datetime
from itertools import groupby

from django.db import connection

from compliance.advice.bays import Bay
from compliance.advice.stock import Stock
from compliance.judge.loads import read_layout, read_specs
from compliance.judge.world import World
from warehouse.models import AuditEntry, Change, Slot, Warehouse

MAX_CATCH_UP_CHANGES = 2000
WARM_EVERY_S = 2.0
# When nobody has asked for this long it follows less often, and so skips most moves.
IDLE_AFTER_S = 300.0
IDLE_WARM_EVERY_S = 30.0

logger = logging.getLogger(__name__)

_mirrors: dict[int, "_Mirror"] = {}
_locks: dict[int, threading.Lock] = {}
_asked_s: dict[int, float] = {}


@contextmanager
def current_stock(warehouse_id: int) -> Iterator[Stock]:
    """One thread at a time has it, and must leave it as it was. Do not nest this."""
    _asked_s[warehouse_id] = time.monotonic()
    with _caught_up(warehouse_id) as stock:
        yield stock


@contextmanager
def _caught_up(warehouse_id: int) -> Iterator[Stock]:
    with _locks.setdefault(warehouse_id, threading.Lock()):
        # Taken out meanwhile, so that a catch-up that fails half way is not kept.
        mirror = _mirrors.pop(warehouse_id, None)
        if mirror is None or not mirror.catch_up():
            mirror = _Mirror(warehouse_id)
        mirror.stock.notice()
        mirror.follow_slots()
        mirror.followed_s = time.monotonic()
        _mirrors[warehouse_id] = mirror
        yield mirror.stock


def warm() -> None:
    """Catch up each warehouse that has been asked about, so that the next question need not."""
    for warehouse_id, mirror in list(_mirrors.items()):
        now_s = time.monotonic()
        is_idle = now_s - _asked_s[warehouse_id] > IDLE_AFTER_S
        if is_idle and now_s - mirror.followed_s < IDLE_WARM_EVERY_S:
            continue
        with suppress(Warehouse.DoesNotExist), _caught_up(warehouse_id) as stock:
            stock.engine.settle()


@contextmanager
def kept_warm() -> Iterator[None]:
    """For the process that answers questions, which with workers runs no stage."""
    stop = threading.Event()

    def work() -> None:
        while not stop.wait(WARM_EVERY_S):
            try:
                warm()
            except Exception:
                logger.exception("Put-away advice could not catch up")
                connection.close()

    threading.Thread(target=work, name="advice", daemon=True).start()
    try:
        yield
    finally:
        stop.set()


class _Mirror:
    def __init__(self, warehouse_id: int) -> None:
        self._warehouse_id = warehouse_id
        self._changes = Change.objects.filter(warehouse_id=warehouse_id).order_by("pk")
        self._last = _mark(self._changes.last())
        self._world = World(warehouse_id, self._last[0], time.time())
        warehouse = Warehouse.objects.get(pk=warehouse_id)
        specs, layout = read_specs(warehouse_id), read_layout(warehouse)
        self.stock = Stock(self._world.engine, specs, warehouse.unit_system, layout)
        self.followed_s = time.monotonic()
        self._entry: tuple[int, str] | None = None  # the trail's last, when slots were checked

    def catch_up(self) -> bool:
        """False if it must be read afresh."""
        changes = list(self._changes.filter(pk__gte=self._last[0])[:MAX_CATCH_UP_CHANGES])
        # The last one seen may have been pruned, or rolled back and its id used again.
        if not 0 < len(changes) < MAX_CATCH_UP_CHANGES or _mark(changes[0]) != self._last:
            return False
        if self._world.is_ahead or any(each.edited_pallets is None for each in changes[1:]):
            return False
        for tracked, run in groupby(changes[1:], lambda change: change.tracked):
            if tracked:
                self._world.skip_through(list(run))
            else:
                list(self._world.apply(list(run)))
        self._last = _mark(changes[-1])
        self._world.mark_silent(time.time())
        return self._world.engine is self.stock.engine

    def follow_slots(self) -> None:
        """Slots are not in the feed, but no edit of one escapes the audit trail."""
        trail = AuditEntry.objects.filter(warehouse_id=self._warehouse_id)
        seen, last = self._entry, trail.values_list("sequence", "hash").first()
        if seen and seen == last:
            return
        if not (
            seen
            and trail.filter(sequence=seen[0], hash=seen[1]).exists()
            and "slot"
            not in trail.filter(sequence__gt=seen[0]).values_list("object_type", flat=True)
        ):
            rows = Slot.objects.filter(warehouse=self._warehouse_id).values_list(*Bay._fields)
            self.stock.set_bays([Bay(*row) for row in rows])
        self._entry = last


def _mark(change: Change | None) -> tuple[int, datetime | None]:
    return (change.pk, change.created_at) if change else (0, None)
