"""What people do to alarms."""

from collections.abc import Callable
from datetime import timedelta

from django.core.exceptions import ValidationError
from django.db import transaction
from django.db.models import Q, QuerySet
from django.utils import timezone

from compliance.models import Alarm, AlarmNote
from compliance.notifications import announce
from warehouse import push
from warehouse.audit.context import MAX_REASON_CHARS, attributed
from warehouse.audit.trail import Values, record
from warehouse.locks import Lock, hold
from warehouse.models import Role, User

MAX_SHELVED_MINUTES = 24 * 60
SHELF_FIELDS = ("shelved_until", "shelved_because")
# What the judge must read again before it saves an alarm, since people change it meanwhile.
HANDLING_FIELDS = (
    *("acknowledged_at", "acknowledged_by", "comment", "waiting_since", "escalated_at"),
    *(*SHELF_FIELDS, "assigned_to", "corrective_action"),
)


class NotApplicableError(ValidationError):
    """The alarm's state does not allow it. In a group, such an alarm is passed over."""


@transaction.atomic
def acknowledge(alarm: Alarm, user: User, comment: str) -> None:
    comment = checked_text("comment", comment)
    before = _current(alarm)
    if alarm.acknowledged_at:
        by = alarm.acknowledged_by
        raise NotApplicableError({"comment": f"{by} has already acknowledged it."})
    if alarm.is_silenced and not alarm.cleared_at:
        raise NotApplicableError({"comment": f"It is {alarm.state}, and needs no acknowledgement."})
    alarm.acknowledged_at, alarm.acknowledged_by, alarm.comment = timezone.now(), user, comment
    alarm.returned = False
    with attributed(reason=comment):
        save_transition(alarm, "acknowledged", before)


@transaction.atomic
def shelve(alarm: Alarm, minutes: int, reason: str) -> None:
    reason = checked_text("reason", reason)
    if not 1 <= minutes <= MAX_SHELVED_MINUTES:
        raise ValidationError({"minutes": f"Give 1 to {MAX_SHELVED_MINUTES} minutes."})
    before = _current(alarm)
    if alarm.cleared_at or alarm.exemption_id:
        raise NotApplicableError("An alarm that has ended or is suppressed cannot be shelved.")
    alarm.shelved_until = timezone.now() + timedelta(minutes=minutes)
    alarm.shelved_because = reason
    with attributed(reason=reason):
        save_transition(alarm, "shelved", before)


@transaction.atomic
def unshelve(alarm: Alarm) -> None:
    before = _current(alarm)
    if alarm.state != Alarm.State.SHELVED:
        raise NotApplicableError("It is not shelved.")
    ask_again(alarm)
    save_transition(alarm, "unshelved", before)


@transaction.atomic
def assign(alarm: Alarm, person: User | None) -> None:
    if person and not assignable(alarm.warehouse_id).filter(pk=person.pk).exists():
        raise ValidationError(
            {"user": "Choose a safety officer or administrator of the warehouse."}
        )
    before = _current(alarm)
    if alarm.assigned_to != person:
        alarm.assigned_to = person
        with attributed(reason=f"Assigned to {person or 'nobody'}."):
            save_transition(alarm, "assigned", before)


@transaction.atomic
def add_note(alarm: Alarm, user: User, text: str) -> None:
    text = checked_text("text", text)
    before = _current(alarm)
    AlarmNote.objects.create(alarm=alarm, author=user, written_at=timezone.now(), text=text)
    with attributed(reason=text):
        save_transition(alarm, "noted", before)


@transaction.atomic
def record_correction(alarm: Alarm, text: str) -> None:
    text = checked_text("text", text)
    before = _current(alarm)
    alarm.corrective_action = text
    with attributed(reason=text):
        save_transition(alarm, "corrected", before)


@transaction.atomic
def handle(
    alarm: Alarm, action: Callable[[Alarm], None], *, whole_group: bool, up_to: int | None = None
) -> int:
    """Act on an alarm, or on its group's alarms up to the newest one seen. Returns how many."""
    hold(Lock.AUDIT)
    alarm.refresh_from_db()
    members = group_of(alarm) if whole_group else Alarm.objects.none()
    if up_to:
        members = members.filter(pk__lte=up_to)
    done, refusals = 0, []
    for member in list(members) or [alarm]:
        try:
            action(member)
            done += 1
        except NotApplicableError as refusal:
            refusals.append(refusal)
    if not done:
        raise refusals[0]
    return done


def group_of(alarm: Alarm) -> QuerySet[Alarm]:
    return Alarm.objects.outstanding().filter(warehouse=alarm.warehouse_id, group=alarm.group)


def assignable(warehouse_id: int) -> QuerySet[User]:
    acting = [Role.OFFICER, Role.ADMINISTRATOR]
    is_member = Q(memberships__warehouse=warehouse_id, memberships__role__in=acting)
    return User.objects.filter(is_member | Q(is_superuser=True), is_active=True).distinct()


def ask_again(alarm: Alarm) -> None:
    """Make it unacknowledged, with a new wait before it escalates."""
    alarm.acknowledged_at, alarm.acknowledged_by, alarm.comment = None, None, ""
    alarm.shelved_until, alarm.shelved_because = None, ""
    alarm.waiting_since, alarm.escalated_at = timezone.now(), None


def save_transition(alarm: Alarm, verb: str, before: Values | None) -> None:
    alarm.save()
    record(f"alarm.{verb}", alarm, alarm.warehouse_id, before=before, after=described(alarm))
    announce(alarm, verb)
    push.tell(alarm.warehouse_id, "alarms")


def described(alarm: Alarm) -> Values:
    names = "state status rule_name citation pallets measured limit unit message comment"
    handling = {
        "group": alarm.group,
        "shelved_until": alarm.shelved_until,
        "exemption": alarm.exemption_id,
        "assigned_to": alarm.assigned_to and alarm.assigned_to.username,
        "corrective_action": alarm.corrective_action,
    }
    return {name: getattr(alarm, name) for name in names.split()} | handling


def checked_text(name: str, text: str) -> str:
    text = text.strip()
    if not 1 <= len(text) <= MAX_REASON_CHARS:
        raise ValidationError({name: f"Give a {name} of 1 to {MAX_REASON_CHARS} characters."})
    return text


def _current(alarm: Alarm) -> Values:
    hold(Lock.AUDIT)
    alarm.refresh_from_db()
    return described(alarm)
