"""What the judge has found, as the map wants it."""

from decimal import Decimal
from typing import Any

from django.db.models import Case, Count, Q, When

from compliance.models import Alarm, JudgeState
from compliance.rules.figures import rounded_apart

MAX_LISTED_ALARMS = 200


def alarms(warehouse_id: int) -> dict[str, Any]:
    """The most urgent first. The counts include those left off the list."""
    active = Alarm.objects.filter(warehouse=warehouse_id).active()
    gravity = Case(*(When(status=name, then=rank) for rank, name in enumerate(Alarm.Status.values)))
    ordered = active.select_related("acknowledged_by").order_by(
        Case(When(acknowledged_at=None, then=0), default=1), gravity.desc(), "-pk"
    )
    return active.aggregate(
        active=Count("pk"),
        unacknowledged=Count("pk", filter=Q(acknowledged_at=None)),
        violations=Count("pk", filter=Q(status=Alarm.Status.VIOLATION)),
    ) | {"listed": [_described(alarm) for alarm in ordered[:MAX_LISTED_ALARMS]]}


def gauges(warehouse_id: int) -> list[dict[str, Any]]:
    state = JudgeState.objects.filter(pk=warehouse_id).first()
    return [_gauge(**gauge) for gauge in state.gauges] if state else []


def _described(alarm: Alarm) -> dict[str, Any]:
    names = "id rule_name kind status pallets remedy held_because comment"
    return {name: getattr(alarm, name) for name in names.split()} | {
        "message": _without_rule_name(alarm),
        "gap": _gap(alarm),
        "opened_s": alarm.opened_at.timestamp(),
        "acknowledged_by": str(alarm.acknowledged_by) if alarm.acknowledged_at else None,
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
