"""What people do to rules and alarms."""

from typing import Any

from django.core.exceptions import ValidationError
from django.db import transaction
from django.utils import timezone

from compliance.models import Alarm, Rule
from compliance.packs import load_pack
from warehouse import push
from warehouse.audit.context import MAX_REASON_CHARS, attributed
from warehouse.audit.trail import Values, record
from warehouse.locks import Lock, hold
from warehouse.models import User, Warehouse

DEFAULT_PACK = "baseline"


@transaction.atomic
def add_pack(warehouse: Warehouse, pack: str) -> list[Rule]:
    """Copy in those of a pack's rules that the warehouse lacks. Edited ones stay as they are."""
    present = {name.casefold() for name in warehouse.rules.values_list("name", flat=True)}
    with attributed(reason=f"From the rule pack {pack}"):
        return [
            Rule.objects.create(
                warehouse=warehouse,
                pack=pack,
                name=spec.name,
                plugin=spec.plugin,
                settings=dict(spec.settings),
                citation=spec.citation,
            )
            for spec in load_pack(pack)
            if spec.name.casefold() not in present
        ]


def give_default_rules(instance: Warehouse, created: bool, raw: bool, **_: Any) -> None:
    """A warehouse with no rules would look compliant, so none starts that way."""
    if created and not raw:
        add_pack(instance, DEFAULT_PACK)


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
