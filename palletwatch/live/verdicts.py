"""What the judge has found, as the map wants it."""

from decimal import Decimal
from itertools import zip_longest
from typing import Any

from compliance.groups import Group, grouped
from compliance.models import Alarm, JudgeState
from compliance.rules.figures import rounded_apart

MAX_LISTED_ALARMS = 200


def alarms(warehouse_id: int) -> dict[str, Any]:
    """The most urgent first: `groups` for the cards, `listed` for the plan. Counts are of all."""
    own = Alarm.objects.filter(warehouse=warehouse_id)
    groups, count = grouped(own.outstanding(), MAX_LISTED_ALARMS)
    # Every group's first alarm before any group's second, so that a large group hides no other.
    ids = [pk for rank in zip_longest(*(group.ids for group in groups)) for pk in rank if pk]
    leads, ids = {group.lead.pk: group.lead for group in groups}, ids[:MAX_LISTED_ALARMS]
    drawn = {pk: alarm for pk, alarm in leads.items() if not alarm.cleared_at}
    drawn |= own.active().in_bulk(set(ids) - leads.keys())
    return own.tally() | {
        "items": count,
        "groups": [_card(group) for group in groups],
        "listed": [_mark(drawn[pk]) for pk in ids if pk in drawn],
    }


def gauges(warehouse_id: int) -> list[dict[str, Any]]:
    state = JudgeState.objects.filter(pk=warehouse_id).first()
    return [_gauge(**gauge) for gauge in state.gauges] if state else []


def _mark(alarm: Alarm) -> dict[str, Any]:
    names = "id group kind status pallets held_because"
    return {name: getattr(alarm, name) for name in names.split()} | {"gap": _gap(alarm)}


def _card(group: Group) -> dict[str, Any]:
    alarm = group.lead
    names = "id group cause state rule_name status pallets remedy held_because comment recurrences"
    until = alarm.exemption.expires_at if alarm.exemption else alarm.shelved_until
    return {name: getattr(alarm, name) for name in names.split()} | {
        "message": _without_rule_name(alarm),
        "opened_s": alarm.opened_at.timestamp(),
        "acknowledged_by": str(alarm.acknowledged_by) if alarm.acknowledged_at else None,
        "assigned_to": str(alarm.assigned_to or ""),
        "quiet_until_s": until and until.timestamp(),
        "quiet_because": alarm.exemption.reason if alarm.exemption else alarm.shelved_because,
        "size": len(group.ids),
        "summary": group.summary,
        "waiting": group.waiting,
        "newest": group.newest,
        "escalated": group.escalated,
    }


def _without_rule_name(alarm: Alarm) -> str:
    """The card's heading already gives it."""
    before, _, rest = alarm.message.partition(f"{alarm.rule_name}: ")
    return alarm.message if before else rest[:1].upper() + rest[1:]


def _gap(alarm: Alarm) -> str | None:
    if alarm.kind != "separation" or not (alarm.measured and alarm.limit):
        return None
    gap, _ = rounded_apart(Decimal(alarm.measured), Decimal(alarm.limit), 1)
    return f"{gap:,f} {alarm.unit}"


def _gauge(
    name: str, measured: str, limit: str, unit: str, uncounted: int, **_: Any
) -> dict[str, Any]:
    amount, most = Decimal(measured), Decimal(limit)
    shown, allowed = rounded_apart(amount, most, 0)
    return {
        "name": name,
        "text": f"{shown:,f} of {allowed:,f} {unit}",
        "share": float(amount / most) if most else float(amount > 0),
        "exceeded": amount > most,
        "uncounted": uncounted,
    }
