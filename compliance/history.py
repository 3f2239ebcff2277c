"""Alarms as they stood at a past moment. Rules are audited things: ask `Moment.things`."""

from datetime import datetime
from typing import NamedTuple

from django.db.models import QuerySet

from compliance.models import Alarm
from warehouse.audit.trail import Values
from warehouse.history import Moment
from warehouse.models import AuditEntry
from warehouse.rows import listed


class PastAlarm(NamedTuple):
    id: int
    kind: str
    opened_at: datetime
    # Its state, status and wording at its last step, since what changes in between is not kept.
    values: Values


def alarms_at(moment: Moment) -> list[PastAlarm]:
    """Those that were active, the gravest first."""
    alarms = Alarm.objects.filter(warehouse=moment.warehouse_id, opened_at__lte=moment.time)
    spanning = alarms.exclude(cleared_at__lte=moment.time).values_list("pk", "kind", "opened_at")
    known = {row[0]: row for row in spanning}
    found = {}
    for entry in steps_of(list(known)).filter(time__lte=moment.time):
        values = entry.after_values or {}
        if "status" in values:
            found[entry.object_id] = PastAlarm(*known[entry.object_id], values)
    rank = Alarm.Status.values.index
    return sorted(found.values(), key=lambda alarm: (-rank(alarm.values["status"]), -alarm.id))


def steps_of(alarm_ids: list[int]) -> QuerySet[AuditEntry]:
    """Oldest first."""
    entries = AuditEntry.objects.filter(object_type="alarm", object_id__in=listed(alarm_ids))
    return entries.order_by("object_id", "sequence")


def opening_time(alarm: Alarm) -> datetime:
    """The first moment at which the trail shows it, which is just after `opened_at`."""
    return steps_of([alarm.pk]).values_list("time", flat=True).first() or alarm.opened_at
