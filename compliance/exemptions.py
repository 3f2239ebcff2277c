"""Approving and revoking exemptions. The judge applies them on its next pass."""

from collections.abc import Collection
from datetime import datetime, timedelta
from typing import Any

from django.core.exceptions import PermissionDenied, ValidationError
from django.db import transaction
from django.utils import timezone

from compliance.judge.faults import MONITORING
from compliance.models import Alarm, Exemption, Rule
from compliance.services import checked_text
from warehouse.access import Rights
from warehouse.audit.context import attributed
from warehouse.audit.trail import Values, record
from warehouse.errors import InputError
from warehouse.identifiers import normal_pallet_code
from warehouse.locks import Lock, hold
from warehouse.models import Material, Role, User, Warehouse

MAX_DAYS = 366
MAX_PALLETS = 500


@transaction.atomic
def approve(
    warehouse: Warehouse,
    approver: User,
    *,
    reason: str,
    expires_at: datetime,
    rule: Rule | None = None,
    pallets: Collection[str] = (),
    material: Material | None = None,
    alarm: Alarm | None = None,
) -> Exemption:
    """Cover one alarm, or a rule for a material or for the pallets with these codes."""
    _require_officer(approver, warehouse.pk)
    reason, now = checked_text("reason", reason), timezone.now()
    if not now < expires_at <= now + timedelta(days=MAX_DAYS):
        raise ValidationError({"expires_at": f"Give an expiry within the next {MAX_DAYS} days."})
    if sum(map(bool, (pallets, material, alarm))) != 1 or bool(rule) == bool(alarm):
        raise ValidationError("Give a rule with either pallets or a material, or else one alarm.")
    hold(Lock.AUDIT)
    if alarm:
        scope = _alarm_scope(warehouse, alarm)
    elif rule is None or rule.warehouse_id != warehouse.pk:
        raise ValidationError({"rule": "This warehouse has no such rule."})
    else:
        scope = {"rule_id": rule.pk, "rule_name": rule.name}
        if material:
            scope |= {"material_id": material.pk, "scope": f"Material {material}"}
        else:
            scope |= _pallet_scope(warehouse, pallets)
    exemption = Exemption.objects.create(
        warehouse=warehouse,
        reason=reason,
        approved_by=approver,
        approved_at=now,
        expires_at=expires_at,
        **scope,
    )
    with attributed(reason=reason):
        record("exemption.approved", exemption, warehouse.pk, after=_described(exemption))
    return exemption


@transaction.atomic
def revoke(exemption: Exemption, user: User, reason: str) -> None:
    _require_officer(user, exemption.warehouse_id)
    reason = checked_text("reason", reason)
    hold(Lock.AUDIT)
    exemption.refresh_from_db()
    before = _described(exemption)
    if exemption.state != "in force":
        raise ValidationError(f"This exemption is already {exemption.state}.")
    exemption.revoked_at, exemption.revoked_by = timezone.now(), user
    exemption.save()
    after = _described(exemption)
    with attributed(reason=reason):
        record("exemption.revoked", exemption, exemption.warehouse_id, before=before, after=after)


def _require_officer(user: User, warehouse_id: int) -> None:
    if not Rights(user).has(Role.OFFICER, warehouse_id):
        raise PermissionDenied("Exemptions take a safety officer of the warehouse.")


def _alarm_scope(warehouse: Warehouse, alarm: Alarm) -> dict[str, Any]:
    alarm.refresh_from_db()
    if alarm.warehouse_id != warehouse.pk or alarm.cleared_at:
        raise ValidationError({"alarm": "This warehouse has no such active alarm."})
    if alarm.kind == MONITORING:
        raise ValidationError({"alarm": "A fault in monitoring can be shelved, but not exempted."})
    named = set(alarm.pallets)
    return {
        "rule_id": alarm.rule_id,
        "rule_name": alarm.rule_name,
        "scope": f"Alarm {alarm.pk} ({alarm})",
        "alarm_id": alarm.pk,
        "alarm_status": alarm.worst_status,
        "pallet_ids": [
            pk for pk, code in warehouse.pallets.values_list("pk", "code") if code in named
        ],
    }


def _pallet_scope(warehouse: Warehouse, codes: Collection[str]) -> dict[str, Any]:
    if len(codes) > MAX_PALLETS:
        raise ValidationError({"pallets": f"Give at most {MAX_PALLETS} pallets."})
    try:
        codes = [normal_pallet_code(code) for code in codes]
    except InputError as error:
        raise ValidationError({"pallets": str(error)}) from error
    found = dict(warehouse.pallets.filter(code__in=codes).values_list("code", "pk"))
    if missing := sorted(set(codes) - found.keys()):
        raise ValidationError({"pallets": f"This warehouse has no pallet {', '.join(missing)}."})
    noun = "Pallet" if len(found) == 1 else "Pallets"
    return {"pallet_ids": sorted(found.values()), "scope": f"{noun} {', '.join(sorted(found))}"}


def _described(exemption: Exemption) -> Values:
    names = "state rule_name scope reason expires_at"
    values = {name: getattr(exemption, name) for name in names.split()}
    return values | {"approved_by": exemption.approved_by.username}
