"""Recording the spans in which judging or tracking had fallen behind."""

from collections.abc import Sequence
from datetime import UTC, datetime

from compliance.models import JudgeState, MonitoringGap
from warehouse import feed
from warehouse.models import AuditEntry, Change, Warehouse

LEAST_GAP_S = 10.0


def note_catching_up(warehouse: Warehouse, judged_s: float, now_s: float) -> None:
    """`judged_s` is when it had last caught up, or 0 if it never has."""
    since_s = judged_s or founded_at(warehouse).timestamp()
    _note(warehouse, MonitoringGap.Cause.JUDGING, since_s, now_s)


def note_late_positions(warehouse: Warehouse, changes: Sequence[Change]) -> None:
    for change in changes:
        if change.tracked and len(moves := feed.unpack(change.moves)):
            observed_s = float(moves["time_s"].min())
            tracked_s = change.created_at.timestamp()
            _note(warehouse, MonitoringGap.Cause.TRACKING, observed_s, tracked_s)


def has_unjudged_edits(warehouse_id: int) -> bool:
    """For a moment after an edit, the lack of an alarm says nothing."""
    state = JudgeState.objects.filter(pk=warehouse_id).first() or JudgeState()
    waiting = Change.objects.filter(warehouse_id=warehouse_id, pk__gt=state.last_change_id)
    return waiting.filter(tracked=False).exists()


def founded_at(warehouse: Warehouse) -> datetime:
    own = AuditEntry.objects.filter(object_type="warehouse", object_id=warehouse.pk)
    first = own.order_by("sequence").first()
    return first.time if first else datetime.now(UTC)


def _note(warehouse: Warehouse, cause: str, start_s: float, end_s: float) -> None:
    if end_s - start_s <= LEAST_GAP_S:
        return
    start, end = datetime.fromtimestamp(start_s, UTC), datetime.fromtimestamp(end_s, UTC)
    touching = warehouse.gaps.filter(cause=cause, end__gte=start, start__lte=end).first()
    gap = touching or MonitoringGap(warehouse=warehouse, cause=cause, start=start, end=end)
    gap.start, gap.end = min(gap.start, start), max(gap.end, end)
    gap.save()
