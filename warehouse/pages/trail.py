"""Audit entries as people read them."""

import re
from typing import Any

from django.db.models import Model
from django.utils.dateparse import parse_datetime
from django.utils.html import format_html
from django.utils.text import capfirst

from warehouse.audit.wording import action_words
from warehouse.models import AuditEntry
from warehouse.pages.display import Column, Computed, Panel, panel, shown
from warehouse.pages.visit import Visit
from warehouse.units import UnitSystem

_TIME_FIELD = re.compile(r"start|end|\w+_at")


def entry_columns(visit: Visit) -> list[Column]:
    def action(entry: AuditEntry) -> str:
        if not visit.current:
            return action_words(entry.action)
        url = visit.url("auditentry-detail", entry.pk)
        return format_html('<a href="{}">{}</a>', url, action_words(entry.action))

    return [
        "time",
        Computed("What", action, "action"),
        Computed("Subject", lambda entry: entry.object_name, "object_name"),
        Computed("Who", lambda entry: entry.actor, "actor"),
        "route",
        "reason",
    ]


def trail_panel(visit: Visit, thing: Model, heading: str = "Audit trail") -> Panel:
    entries = AuditEntry.objects.filter(object_type=thing._meta.model_name, object_id=thing.pk)
    return panel(heading, entries, entry_columns(visit), visit.units)


def changes(entry: AuditEntry, units: UnitSystem) -> Panel:
    before, after = _flat(entry.before_values or {}), _flat(entry.after_values or {})
    rows = [
        [
            capfirst(name.removesuffix("_m").replace("_", " ")),
            *(_value(side.get(name), units, name) for side in (before, after)),
        ]
        for name in {**before, **after}
        if before.get(name) != after.get(name)
    ]
    return Panel("What changed", ["Field", "Before", "After"], rows)


def _flat(values: dict[str, Any]) -> dict[str, Any]:
    flat: dict[str, Any] = {}
    for name, value in values.items():
        if isinstance(value, dict):
            flat |= {f"{name}: {key}": each for key, each in value.items()}
        else:
            flat[name] = value
    return flat


def _value(value: Any, units: UnitSystem, name: str) -> str:
    if isinstance(value, str) and _TIME_FIELD.fullmatch(name):
        value = parse_datetime(value) or value
    return shown(value, units, name)
