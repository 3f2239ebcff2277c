"""What saving or deleting a rule would do to the alarms."""

import json
from typing import NamedTuple

from compliance.advice.mirror import current_stock
from compliance.contract import Finding, RuleSpec, Status
from compliance.engine import Engine
from compliance.judge.alarms import PLACELESS_KINDS
from compliance.models import Alarm, Rule
from compliance.models.alarms import gravity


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
    over = {
        alarm_key: alarm
        for alarm_key, alarm in active.items()
        if _is_over(alarm, engine.findings.get(alarm_key)) and not _is_held(alarm, engine, key)
    }
    standing = {alarm_key: alarm for alarm_key, alarm in active.items() if alarm_key not in over}
    return Effects(
        opens=[finding for finding in raised if finding.key not in standing],
        worsens=[
            finding
            for finding in raised
            if finding.key in standing
            and gravity(finding.status) > gravity(standing[finding.key].worst_status)
        ],
        closes=list(over.values()),
    )


def _is_over(alarm: Alarm, finding: Finding | None) -> bool:
    ending = Status.NEAR if alarm.is_early_warning else Status.WARNING
    return finding is None or finding.status == ending


def _is_held(alarm: Alarm, engine: Engine, rule_key: str) -> bool:
    """The judge clears nothing while the rule fails, or while a pallet's place is in doubt."""
    if rule_key in engine.failures:
        return True
    loads = [engine.loads[code] for code in alarm.pallets if code in engine.loads]
    if alarm.kind in PLACELESS_KINDS or len(loads) < len(alarm.pallets):
        return False
    return any(load.place is None or load.place.stale for load in loads)
