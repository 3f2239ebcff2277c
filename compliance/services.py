"""What people do to alarms."""

from django.core.exceptions import ValidationError
from django.db import transaction
from django.utils import timezone

from compliance.models import Alarm
from warehouse import push
from warehouse.audit.context import MAX_REASON_CHARS, attributed
from warehouse.audit.trail import Values, record
from warehouse.locks import Lock, hold
from warehouse.models import User


@transaction.atomic
def acknowledge(alarm: Alarm, user: User, comment: str) -> None:
    comment = comment.strip()
    if not 1 <= len(comment) <= MAX_REASON_CHARS:
        raise ValidationError({"comment": f"Give a comment of 1 to {MAX_REASON_CHARS} characters."})
    hold(Lock.AUDIT)
    alarm.refresh_from_db()
    if alarm.acknowledged_at:
        raise ValidationError({"comment": f"{alarm.acknowledged_by} has already acknowledged it."})
    before = described(alarm)
    alarm.acknowledged_at, alarm.acknowledged_by, alarm.comment = timezone.now(), user, comment
    with attributed(reason=comment):
        save_transition(alarm, "acknowledged", before)


def save_transition(alarm: Alarm, verb: str, before: Values | None) -> None:
    alarm.save()
    record(f"alarm.{verb}", alarm, alarm.warehouse_id, before=before, after=described(alarm))
    push.tell(alarm.warehouse_id, "alarms")


def described(alarm: Alarm) -> Values:
    names = "state status rule_name citation pallets measured limit unit message comment"
    return {name: getattr(alarm, name) for name in names.split()}
