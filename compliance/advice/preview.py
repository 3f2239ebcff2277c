"""What saving or deleting a rule would do to the alarms."""

import json
from typing import NamedTuple

from compliance.advice.mirror import current_stock
from compliance.contract import Finding, RuleSpec, Status
from compliance.engine import Engine
from compliance.judge.alarms import PLACELESS_KINDS
from compliance.models import Alarm, Rule


class Effects(NamedTuple):
    opens: list[Finding]
    worsens: list[Finding]  # their alarms are open, and must be acknowledged again
    closes: list[Alarm]


def effects_of(rule: Rule, *, deleting: bool = False) -> Effects:
    """`rule` holds the values that are about to be saved. No rule depends on another."""
    warehouse, key = rule.warehouse, str(rule.pk or "new")
    alarms = warehouse.alarms.active().filter(rule_id=rule.pk) if rule.pk else ()
    active = {tuple(json.loads(alarm.key)): alarm for alarm in alarms}
    if deleting or not rule.enabled:
        return Effects([], [], list(active.values()))

    with current_stock(warehouse.pk) as stock:
        loads, layout = list(stock.engine.loads.values()), stock.layout
    spec = RuleSpec(key, rule.name, rule.plugin, rule.settings, rule.citation)
    engine = Engine([spec], warehouse.unit_system, layout)
    for load in loads:
        engine.put(load)
    engine.settle()

    raised = [
        finding
        for _, finding in sorted(engine.findings.items())
        if finding.rule == key and finding.status != Status.NEAR
    ]
    rank = Alarm.Status.values.index
    return Effects(
        opens=[finding for finding in raised if finding.key not in active],
        worsens=[
            finding
            for finding in raised
            if finding.key in active
            and rank(finding.status) > rank(active[finding.key].worst_status)
        ],
        closes=[
            alarm
            for alarm_key, alarm in active.items()
            if alarm_key not in engine.findings and not _is_held(alarm, engine, key)
        ],
    )


def _is_held(alarm: Alarm, engine: Engine, rule_key: str) -> bool:
    """The judge clears nothing while the rule fails, or while a pallet's place is in doubt."""
    if rule_key in engine.failures:
        return True
    loads = [engine.loads[code] for code in alarm.pallets if code in engine.loads]
    if alarm.kind in PLACELESS_KINDS or len(loads) < len(alarm.pallets):
        return False
    return any(load.place is None or load.place.stale for load in loads)
