"""A warehouse's rules, and the packs that they come from."""

import hashlib
import json
from typing import Any, NamedTuple

from django.db import transaction

from compliance.contract import RuleSpec, rules
from compliance.models import Rule
from compliance.packs import Pack, read_pack
from warehouse.audit.context import attributed
from warehouse.errors import InputError
from warehouse.models import Warehouse
from warehouse.models.plugins import checked_settings

DEFAULT_PACK = "baseline"


class Plan(NamedTuple):
    saves: list[Rule]  # holding their new values
    deletes: list[Rule]
    kept: list[Rule]  # out of date, but edited


def plan_change(warehouse: Warehouse, name: str, action: str) -> Plan:
    """What to `add`, `update` or `remove` a pack would do. Edited rules stay, short of removal."""
    pack, held = read_pack(name), list(Rule.objects.filter(warehouse=warehouse))
    own = [rule for rule in held if rule.pack == name]
    if action == "remove":
        return Plan([], own, [])
    taken = {rule.name.casefold() for rule in held}
    plan, specs = Plan([], [], []), {}
    for spec in pack.specs:
        if rule := copy_of(spec, pack, own):
            specs[rule.pk] = spec
        else:
            title = f"{spec.name} ({name})" if spec.name.casefold() in taken else spec.name
            plan.saves.append(_fill(Rule(warehouse=warehouse, name=title, pack=name), spec, pack))
    for rule in own:
        if action != "update" or rule.pack_version >= pack.version:
            continue
        if is_edited(rule, pack):
            plan.kept.append(rule)
        elif rule.pk in specs:
            plan.saves.append(_fill(rule, specs[rule.pk], pack))
        else:
            plan.deletes.append(rule)
    return plan


@transaction.atomic
def change_pack(warehouse: Warehouse, name: str, action: str, reason: str = "") -> Plan:
    if action == "remove" and not warehouse.rules.exclude(pack=name).filter(enabled=True).exists():
        raise InputError("That would leave no rule, and all would look clear. Add another first.")
    plan = plan_change(warehouse, name, action)
    usual = f"{'Removed' if action == 'remove' else 'From'} the rule pack {name}"
    with attributed(reason=reason or usual):
        for rule in plan.deletes:
            rule.delete()
        for rule in plan.saves:
            rule.save()
    return plan


def add_pack(warehouse: Warehouse, name: str) -> list[Rule]:
    """Copy in those of a pack's rules that the warehouse lacks."""
    return change_pack(warehouse, name, "add").saves


def copy_of(spec: RuleSpec, pack: Pack, held: list[Rule]) -> Rule | None:
    for rule in held:
        same = rule.pack_key == spec.key if rule.pack_key else rule.name == spec.name
        if same and rule.pack == pack.name:
            return rule
    return None


def is_edited(rule: Rule, pack: Pack) -> bool:
    shipped = rule.pack_digest or next(
        (_digest(spec) for spec in pack.specs if spec.name == rule.name), ""
    )
    return _digest(rule) != shipped


def give_default_rules(instance: Warehouse, created: bool, raw: bool, **_: Any) -> None:
    """A warehouse with no rules would look compliant, so none starts that way."""
    if created and not raw:
        add_pack(instance, DEFAULT_PACK)


def _fill(rule: Rule, spec: RuleSpec, pack: Pack) -> Rule:
    rule.plugin, rule.settings, rule.citation = spec.plugin, dict(spec.settings), spec.citation
    rule.pack_key, rule.pack_version, rule.pack_digest = spec.key, pack.version, _digest(spec)
    return rule


def _digest(rule: Rule | RuleSpec) -> str:
    settings = rule.settings
    if isinstance(rule, RuleSpec):  # as they would be stored
        settings = checked_settings(rules, "plugin", rule.plugin, dict(settings))
    text = json.dumps([rule.plugin, settings, rule.citation], sort_keys=True)
    return hashlib.sha256(text.encode()).hexdigest()
