"""Stage 3, judge: take a warehouse's changes in order, and commit the alarms that follow."""

import gc
import time
from collections.abc import Iterator
from dataclasses import fields
from datetime import UTC, datetime, timedelta
from itertools import groupby
from weakref import WeakKeyDictionary

from django.db import transaction
from django.utils import timezone

from compliance.contract import Gauge
from compliance.judge import gaps, handling
from compliance.judge.alarms import AlarmBook
from compliance.judge.desk import Desk
from compliance.judge.world import World
from compliance.models import JudgeState
from warehouse import push
from warehouse.audit.trail import trail_head
from warehouse.clock import horizon_s
from warehouse.locks import Lock, try_to_hold
from warehouse.models import Change, Warehouse
from warehouse.whereabouts.rewinding import rewind

MAX_PASS_CHANGES = 2000
KEEP_JUDGED = timedelta(minutes=5)  # long enough for another worker's world to catch up
LARGE_SITE_PALLETS = 5000

_GAUGE_FIELDS = [field.name for field in fields(Gauge)]

_worlds: dict[int, World] = {}
_desks: WeakKeyDictionary[World, Desk] = WeakKeyDictionary()  # dropped with their worlds


def due() -> list[int]:
    """Every warehouse, since delays run out and tags fall silent without any change."""
    return list(Warehouse.objects.values_list("pk", flat=True))


def judge(warehouse_id: int) -> bool:
    """Do one pass, unless another worker is at it. Returns whether more is waiting."""
    changes = Change.objects.filter(warehouse_id=warehouse_id).order_by("pk").defer("origins")
    with transaction.atomic():
        if not try_to_hold(Lock.JUDGE, warehouse_id):
            return False
        state = next(iter(JudgeState.objects.filter(pk=warehouse_id)), None)
        if state is None and not Warehouse.objects.filter(pk=warehouse_id).exists():
            _worlds.pop(warehouse_id, None)
            return False
        state = state or JudgeState.objects.create(warehouse_id=warehouse_id)
        now_s = time.time()
        judged_s = state.judged_at.timestamp() if state.judged_at else 0.0
        if judged_s > horizon_s():
            rewind(warehouse_id, judged_s - now_s)
            state.judged_at = datetime.fromtimestamp(now_s, UTC)
            state.save()
            return True  # in a pass of its own, since alarms need a lock that comes earlier
        world = _world_at(state, judged_s)
        is_cold = world not in _desks
        waiting = list(changes.filter(pk__gt=state.last_change_id)[:MAX_PASS_CHANGES])
        desk, is_fresh = _desk_for(world, state, waiting, now_s)
        warehouse = desk.warehouse
        book = AlarmBook(desk, world, state.timers)
        # Not at `now_s`: a delay must not run out before the changes that waited are seen.
        book.review(judged_s or now_s, at_once=True)

        gaps.note_late_positions(warehouse, waiting)
        for step in _steps(waiting):
            for time_s in world.apply(step):
                book.review(time_s, at_once=not step[0].tracked)
        if len(waiting) < MAX_PASS_CHANGES:
            gaps.note_catching_up(warehouse, judged_s, now_s)
            world.mark_silent(now_s)
            book.review(now_s, at_once=True)
            state.judged_at = datetime.fromtimestamp(now_s, UTC)

        book.save()
        if is_fresh:
            handling.keep_time(warehouse)
            old = changes.filter(pk__lt=world.cursor, created_at__lt=timezone.now() - KEEP_JUDGED)
            old.delete()
        _save(state, world, book)
        desk.note(state)
        transaction.on_commit(lambda: _worlds.update({warehouse_id: world}))
    if is_cold and len(world.engine.loads) >= LARGE_SITE_PALLETS:
        _spare_the_collector()
    # Asked after letting go: a worker that was turned away meanwhile relies on this.
    return changes.filter(pk__gt=state.last_change_id).exists()


def _desk_for(
    world: World, state: JudgeState, waiting: list[Change], now_s: float
) -> tuple[Desk, bool]:
    """And whether it was read afresh. Only a stream of tags' moves is worth keeping one for."""
    desk, head = _desks.get(world), trail_head()
    if desk and waiting and all(change.tracked for change in waiting) and desk.holds(head, now_s):
        desk.catch_up(state)
        return desk, False
    desk = _desks[world] = Desk(Warehouse.objects.get(pk=state.pk), head, state, now_s)
    return desk, True


def _spare_the_collector() -> None:
    """A full collection would stop a pass for as long as it takes to scan the whole site."""
    gc.unfreeze()
    gc.collect()
    gc.freeze()


def _world_at(state: JudgeState, judged_s: float) -> World:
    """The warehouse as it was at the last change judged, by this worker or by another."""
    # Taken out until the commit, so that a pass that is rolled back leaves no trace here.
    world = _worlds.pop(state.warehouse_id, None)
    if world and world.is_ahead:
        world = None
    if world and world.cursor == state.last_change_id:
        return world
    changes = Change.objects.filter(warehouse_id=state.warehouse_id).order_by("pk")
    if world:
        since = changes.filter(pk__range=(world.cursor, state.last_change_id))
        missed = list(since[:MAX_PASS_CHANGES])
        if missed and (missed[0].pk, missed[-1].pk) == (world.cursor, state.last_change_id):
            for tracked, run in groupby(missed[1:], lambda change: change.tracked):
                if tracked:
                    world.skip_through(list(run))
                    continue
                for step in _steps(list(run)):
                    list(world.apply(step))
            world.mark_silent(judged_s)
            return world
    return World(state.warehouse_id, state.last_change_id, judged_s)


def _steps(changes: list[Change]) -> Iterator[list[Change]]:
    """The edits of one transaction are judged together, since no one saw the states between."""
    step: list[Change] = []
    for change in changes:
        if step and (change.tracked or step[0].tracked or not change.continues):
            yield step
            step = []
        step.append(change)
    if step:
        yield step


def _save(state: JudgeState, world: World, book: AlarmBook) -> None:
    gauges = [
        {name: getattr(gauge, name) for name in _GAUGE_FIELDS}
        | {"measured": f"{gauge.measured:f}", "limit": f"{gauge.limit:f}"}
        for gauge in world.engine.gauges()
    ]
    failures = {world.rule_name(key): why for key, why in world.engine.failures.items()}
    written = ["last_change_id", "judged_at", "timers"]
    if (gauges, failures) != (state.gauges, state.failures):
        push.tell(state.warehouse_id, "figures")
        written += ["gauges", "failures"]
    state.gauges, state.failures = gauges, failures
    state.last_change_id, state.timers = world.cursor, book.timers()
    state.save(update_fields=written)
