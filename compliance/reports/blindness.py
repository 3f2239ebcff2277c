"""The spans in which a breach could have gone without an alarm, and why."""

import json
from collections import defaultdict
from collections.abc import Iterable, Iterator
from datetime import datetime, timedelta
from typing import NamedTuple

from django.utils import timezone

from compliance.judge.gaps import LEAST_GAP_S, founded_at
from compliance.models import Alarm, JudgeState, MonitoringGap
from compliance.reports.report import monitoring_problems
from compliance.reports.spans import Span, merged
from warehouse.models import AuditEntry, Warehouse

_LEAST_GAP = timedelta(seconds=LEAST_GAP_S)
_Found = Iterator[tuple[str, datetime, datetime | None]]  # no end while it is under way


class Blind(NamedTuple):
    span: Span
    cause: str
    under_way: bool


def blind_spans(warehouse: Warehouse, period: Span, alarms: Iterable[Alarm]) -> list[Blind]:
    """`alarms` are those that touch the period."""
    now, founded = timezone.now(), founded_at(warehouse)
    gaps = warehouse.gaps.filter(end__gt=period[0], start__lt=period[1])
    found = [
        ("The warehouse was not yet set up in Palletwatch", period[0], founded),
        *((gap.get_cause_display(), gap.start, gap.end) for gap in gaps),
        *((cause, a.began_at, a.cleared_at) for a in alarms if (cause := blinding(a))),
        *_without_rules(warehouse, founded),
        *_without_stock(warehouse, founded),
        *_under_way(warehouse, founded, now),
    ]
    by_cause = defaultdict(list)
    for cause, start, end in found:
        by_cause[cause].append((start, end or now))
    unended = {cause: start for cause, start, end in found if end is None}
    return sorted(
        Blind(span, cause, span[1] == period[1] > unended.get(cause, now))
        for cause, spans in by_cause.items()
        for span in merged(spans, period)
    )


def blinding(alarm: Alarm) -> str:
    """What the alarm says could not be seen; empty for an alarm about the stock itself."""
    if alarm.kind == "monitoring":
        return alarm.rule_name
    if alarm.kind == "failure":
        return f"Rule {alarm.rule_name} could not be run"
    if alarm.kind == "unknown" and json.loads(alarm.key)[::2] == ["unknown", "place"]:
        return f"Pallet {', '.join(alarm.pallets)} had a silent tag or no known place"
    return ""


def _without_rules(warehouse: Warehouse, founded: datetime) -> _Found:
    cause, since = "No storage rule was switched on", founded
    enabled: set[int] = set()
    edits = AuditEntry.objects.filter(warehouse_id=warehouse.pk, object_type="rule")
    for entry in edits.order_by("sequence").iterator():
        if not enabled and entry.time - since > _LEAST_GAP:
            yield cause, since, entry.time
        since = entry.time
        if (entry.after_values or {}).get("enabled"):
            enabled.add(entry.object_id)
        else:
            enabled.discard(entry.object_id)
    if not enabled:
        yield cause, since, None


def _without_stock(warehouse: Warehouse, founded: datetime) -> _Found:
    added = AuditEntry.objects.filter(warehouse_id=warehouse.pk, action="pallet.created")
    first = added.order_by("object_id").first()
    if first is None or first.time - founded > _LEAST_GAP:
        yield "No stock had been entered", founded, first.time if first else None


def _under_way(warehouse: Warehouse, founded: datetime, now: datetime) -> _Found:
    """A stage that has stopped cannot record its own gap until it starts again."""
    state = JudgeState.objects.filter(warehouse=warehouse).first() or JudgeState()
    if state.judged_at is None or now - state.judged_at > _LEAST_GAP:
        yield str(MonitoringGap.Cause.JUDGING.label), state.judged_at or founded, None
    for problem in monitoring_problems(warehouse):
        if problem.tracking_lag_s:
            since = now - timedelta(seconds=problem.tracking_lag_s)
            yield str(MonitoringGap.Cause.TRACKING.label), since, None
