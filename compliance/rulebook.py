"""A warehouse's rules, and the packs that they come from."""

import hashlib
import json
from typing import Any

from django.db import transaction

from compliance.contract import RuleSpec, rules
from compliance.models import Rule
from compliance.packs import Pack, read_pack
from warehouse.audit.context import attributed
from warehouse.errors import InputError
from warehouse.models import Warehouse
from warehouse.models.plugins import checked_settings

DEFAULT_PACK = "baseline"


@transaction.atomic
def add_pack(warehouse: Warehouse, name: str, reason: str = "") -> list[Rule]:
    """Copy in those of a pack's rules that the warehouse lacks. Edited ones stay as they are."""
    pack = read_pack(name)
    held = list(warehouse.rules.all())
    taken = {rule.name.casefold() for rule in held}
    added = []
    with attributed(reason=reason or f"From the rule pack {name}"):
        for spec in pack.specs:
            if copy_of(spec, pack, held) is None:
                title = f"{spec.name} ({name})" if spec.name.casefold() in taken else spec.name
                added.append(_fill(Rule(warehouse=warehouse, name=title, pack=name), spec, pack))
    return added


@transaction.atomic
def update_pack(warehouse: Warehouse, name: str, reason: str = "") -> list[Rule]:
    """Bring a pack's rules to its present version. Returns the edited ones, which are kept."""
    pack = read_pack(name)
    held = list(warehouse.rules.filter(pack=name))
    specs = {rule.pk: spec for spec in pack.specs if (rule := copy_of(spec, pack, held))}
    kept = []
    with attributed(reason=reason or f"Version {pack.version} of the rule pack {name}"):
        for rule in held:
            if rule.pack_version >= pack.version:
                continue
            if is_edited(rule, pack):
                kept.append(rule)
            elif rule.pk in specs:
                _fill(rule, specs[rule.pk], pack)
            else:
                rule.delete()
    add_pack(warehouse, name, reason)
    return kept


@transaction.atomic
def remove_pack(warehouse: Warehouse, name: str, reason: str = "") -> None:
    if not warehouse.rules.exclude(pack=name).filter(enabled=True).exists():
        raise InputError("That would leave no rule, and all would look clear. Add another first.")
    with attributed(reason=reason or f"Removed the rule pack {name}"):
        for rule in warehouse.rules.filter(pack=name):
            rule.delete()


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
    rule.save()
    return rule


def _digest(rule: Rule | RuleSpec) -> str:
    settings = rule.settings
    if isinstance(rule, RuleSpec):  # as they would be stored
        settings = checked_settings(rules, "plugin", rule.plugin, dict(settings))
    text = json.dumps([rule.plugin, settings, rule.citation], sort_keys=True)
    return hashlib.sha256(text.encode()).hexdigest()
