"""The steps of an alarm's handling that nobody takes: recurring, coming back, escalating."""

from datetime import timedelta

from django.db.models import Q
from django.utils import timezone

from compliance.models import Alarm, Exemption
from compliance.models.alarms import gravity
from compliance.services import ask_again, described, save_transition, unshelve
from warehouse.audit.context import attributed
from warehouse.locks import Lock, hold
from warehouse.models import Warehouse


def take_over(alarm: Alarm) -> None:
    """A condition that recurs keeps its shelving, and replaces its unacknowledged spells."""
    spells = Alarm.objects.filter(warehouse=alarm.warehouse_id, key=alarm.key)
    # An early warning between two spells does not part them.
    last = spells.filter(~Q(worst_status="warning") | Q(shelved_until__isnull=False)).first()
    if last is None or alarm.exemption_id:
        return
    is_shelved = last.shelved_until and last.shelved_until > timezone.now()
    if is_shelved and gravity(alarm.status) <= gravity(last.worst_status):
        alarm.shelved_until, alarm.shelved_because = last.shelved_until, last.shelved_because
        alarm.assigned_to_id = last.assigned_to_id
    else:
        replace_returned(alarm)


def replace_returned(alarm: Alarm) -> None:
    for spell in Alarm.objects.filter(warehouse=alarm.warehouse_id, key=alarm.key, returned=True):
        if gravity(spell.worst_status) > gravity(alarm.worst_status):
            continue  # acknowledging the lesser matter must not dismiss it
        alarm.recurrences += spell.recurrences + 1
        alarm.assigned_to_id = alarm.assigned_to_id or spell.assigned_to_id
        # Or a condition that comes and goes would never escalate.
        alarm.waiting_since, alarm.escalated_at = spell.waiting_since, spell.escalated_at
        before, spell.returned = described(spell), False
        with attributed(reason="The condition is back, and a newer alarm stands for both."):
            save_transition(spell, "recurred", before)


def apply_exemption(alarm: Alarm, exemption: Exemption | None) -> None:
    before, former = described(alarm), alarm.exemption
    alarm.exemption = exemption
    if exemption:
        alarm.shelved_until, alarm.shelved_because = None, ""
        verb, reason = "suppressed", f"Exemption {exemption.pk}: {exemption.reason}"
    else:
        assert former
        former.refresh_from_db()
        ask_again(alarm)
        why = "no longer covers it" if former.state == "in force" else f"is {former.state}"
        verb, reason = "unsuppressed", f"Exemption {former.pk} {why}."
    with attributed(reason=reason):
        save_transition(alarm, verb, before)


def keep_time(warehouse: Warehouse) -> None:
    now, wait_s = timezone.now(), warehouse.escalate_after_s
    back = warehouse.alarms.active().filter(shelved_until__lte=now)
    ignored = warehouse.alarms.sounding().filter(
        escalated_at=None, waiting_since__lte=now - timedelta(seconds=wait_s)
    )
    if not wait_s:
        ignored = ignored.none()
    if not (back | ignored).exists():
        return
    hold(Lock.AUDIT)
    with attributed(reason="Its time on the shelf has run out."):
        for alarm in back:
            unshelve(alarm)
    with attributed(reason=f"Nobody acknowledged it within {wait_s:g} s."):
        for alarm in ignored:
            before, alarm.escalated_at = described(alarm), now
            save_transition(alarm, "escalated", before)
