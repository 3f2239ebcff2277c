"""Who hears of an alarm's transition."""

from datetime import timedelta
from typing import Any

from django.utils import timezone

from compliance.models.alarms import Alarm, gravity
from compliance.notifications import wording
from warehouse import outbox
from warehouse.access import Rights
from warehouse.models import Delivery, Destination, Role
from warehouse.outbox.writing import write

# A message to people waits this long for more alarms of its group, but no longer in all.
GATHER = timedelta(seconds=3)
MAX_GATHER = timedelta(seconds=15)

_FOR_ASSIGNEE = ("assigned", "opened", "worsened", "escalated", "unshelved", "cleared")


def announce(alarm: Alarm, verb: str) -> None:
    """Call it inside the transition's transaction, once the alarm is saved."""
    is_news = verb in wording.HEADLINES and verb != "assigned"
    is_hushed = alarm.is_silenced and verb not in ("shelved", "suppressed", "assigned")
    if verb == "regrouped":
        _move_to_its_group(alarm)
    for destination in outbox.hearing(alarm.warehouse_id, "alarms"):
        if not _concerns(destination, alarm, verb):
            continue
        if destination.is_machine:  # it hears every verb, since any may switch the siren
            message = wording.for_machines(alarm, verb)
            write(message, warehouse=alarm.warehouse, destination=destination, about=alarm.pk)
        elif is_news and not is_hushed:
            _tell_people(alarm, verb, destination=destination)
    person = alarm.assigned_to
    if verb not in _FOR_ASSIGNEE or is_hushed or person is None or not person.email:
        return
    if Rights(person).has(Role.VIEWER, alarm.warehouse_id):
        _tell_people(alarm, verb, destination=None, recipients=person.email)


def siren_state(destination: Destination) -> dict[str, Any]:
    """Read as each message leaves, so that a late or repeated one cannot set a siren wrongly."""
    if not destination.hears_alarms:
        return {}
    statuses = Alarm.Status.values[gravity(destination.least_status) :]
    alarms = Alarm.objects.sounding().filter(
        warehouse=destination.warehouse_id, worst_status__in=statuses
    )
    if destination.only_escalations:
        alarms = alarms.exclude(escalated_at=None)
    return {"siren": alarms.exists()}


def _concerns(destination: Destination, alarm: Alarm, verb: str) -> bool:
    if gravity(alarm.worst_status) < gravity(destination.least_status):
        return False
    if not destination.only_escalations or verb == "escalated" or alarm.escalated_at:
        return True
    # A siren that this alarm switched on must hear what switches it off.
    return destination.is_machine and destination.deliveries.filter(about=alarm.pk).exists()


def _move_to_its_group(alarm: Alarm) -> None:
    """The first alarm of a misplaced pallet may be grouped only once a second has opened."""
    unsent = Delivery.objects.filter(
        warehouse=alarm.warehouse_id, state=Delivery.State.WAITING, event="alarm.opened", attempts=0
    )
    for own in unsent.filter(data__alarms__0__id=alarm.pk).exclude(about=alarm.group):
        if len(own.data["alarms"]) == 1 and unsent.filter(pk=own.pk).delete()[0]:
            _tell_people(alarm, "opened", destination=own.destination, recipients=own.recipients)


def _tell_people(alarm: Alarm, verb: str, **to: Any) -> None:
    now, entry = timezone.now(), wording.entry(alarm)
    waiting = Delivery.objects.filter(
        warehouse=alarm.warehouse_id, state=Delivery.State.WAITING, about=alarm.group, **to
    )
    # Only the newest may grow, or "cleared" could arrive after a later "opened".
    last = waiting.order_by("pk").last()
    if last and last.event == f"alarm.{verb}" and not last.attempts:
        message = wording.for_people(alarm, verb, [*last.data["alarms"], entry])
        due_at = min(now + GATHER, last.created_at + MAX_GATHER)
        if waiting.filter(pk=last.pk, attempts=0).update(**message.fields(), due_at=due_at):
            return
    message = wording.for_people(alarm, verb, [entry])
    write(message, warehouse=alarm.warehouse, about=alarm.group, due_at=now + GATHER, **to)
