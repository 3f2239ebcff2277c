"""From findings to alarms: when one opens, worsens and clears."""

import json
import time
from collections import ChainMap
from datetime import UTC, datetime
from decimal import Decimal
from typing import Any, NamedTuple, cast

from django.utils import timezone

from compliance.contract import Finding, FindingKey, Status
from compliance.judge import handling
from compliance.judge.causes import Causes
from compliance.judge.desk import Desk
from compliance.judge.faults import MONITORING, read_faults
from compliance.judge.world import World
from compliance.models import Alarm
from compliance.models.alarms import gravity
from compliance.services import HANDLING_FIELDS, ask_again, described, save_transition
from warehouse import push, rows
from warehouse.audit.context import attributed
from warehouse.clock import horizon_s
from warehouse.locks import Lock, hold

# These kinds end with the records being put right, wherever the loads are.
PLACELESS_KINDS = ("quantity", "unknown")


class Timer(NamedTuple):
    since_s: float
    at_once: bool  # started by an edit or by silence, which carry no noise to wait out


class AlarmBook:
    """One pass's view of a warehouse's active alarms and of the delays that are running."""

    def __init__(self, desk: Desk, world: World, timers: dict[str, Any]) -> None:
        self._warehouse = desk.warehouse
        self._world = world
        self._active = desk.active
        self._rising, self._falling = (
            {tuple(key): _resumed(*timer) for key, timer in timers.get(name, ())}
            for name in ("rising", "falling")
        )
        self._cover = desk.cover
        self._edited: dict[FindingKey, set[str]] = {}  # the names of the fields
        self._faults, self._fault_titles = read_faults(desk.warehouse)
        self._unseen_faults = {
            *self._faults,
            *(key for key in self._active if key[0] == MONITORING),
        }

    def review(self, time_s: float, *, at_once: bool) -> None:
        """Act on what has changed in the world, and on the delays that have run out."""
        keys, engine_is_new = self._world.settle()
        findings = ChainMap(self._faults, cast(Any, self._world.engine.findings))
        keys, self._unseen_faults = keys | self._unseen_faults, set()
        if engine_is_new:
            keys = keys | self._active.keys() | self._rising.keys()
        for key in sorted(keys):
            self._observe(key, findings.get(key), Timer(time_s, at_once))

        causes = None
        for key, timer in list(self._rising.items()):
            if key not in findings or findings[key].status == Status.NEAR:
                continue
            delay_s = findings[key].delay_s
            if delay_s is None:
                delay_s = 0.0 if timer.at_once else self._warehouse.on_delay_s
            if not delay_s or time_s - timer.since_s >= delay_s:
                rising = (findings[each] for each in self._rising if each in findings)
                causes = causes or Causes(self._warehouse, self._active.values(), rising)
                self._open(findings[key], self._rising.pop(key), causes)
        for key, timer in list(self._falling.items()):
            if why := self._why_held(key, timer):
                self._set(key, held_because=why)
            else:
                self._clear(key)
                self._observe(key, findings.get(key), timer)  # an early warning may remain

    def timers(self) -> dict[str, Any]:
        return {"rising": list(self._rising.items()), "falling": list(self._falling.items())}

    def save(self) -> None:
        has_cover = bool(self._cover)
        for key in [key for key, alarm in self._active.items() if has_cover or alarm.exemption_id]:
            self._apply_cover(key)
        if edited := self._edited.keys() & self._active.keys():
            hold(Lock.AUDIT)
            self._write(edited)
            push.tell(self._warehouse.pk, "figures")

    def _write(self, keys: set[FindingKey]) -> None:
        """One statement for all, since noise rewrites some alarms in every pass."""
        alarms = [self._active[key] for key in keys]
        for alarm in alarms:
            alarm.revision = self._world.cursor
        names = sorted({"id", "revision"}.union(*(self._edited[key] for key in keys)))
        columns = {name: [getattr(alarm, name) for alarm in alarms] for name in names}
        if "pallets" in columns:
            columns["pallets"] = [json.dumps(codes) for codes in columns["pallets"]]
        rows.update(Alarm, columns)

    def _observe(self, key: FindingKey, finding: Finding | None, timer: Timer) -> None:
        if finding is None or self._is_over(key, finding):
            self._rising.pop(key, None)
            if key in self._active:
                self._falling.setdefault(key, timer)
        elif key in self._active:
            self._falling.pop(key, None)
            self._follow(finding)
        elif finding.status != Status.NEAR:
            self._rising.setdefault(key, timer)

    def _is_over(self, key: FindingKey, finding: Finding) -> bool:
        """A breach that eases to a warning has ended, so that the next one alarms afresh."""
        if key not in self._active:
            return False
        ending = Status.NEAR if self._active[key].is_early_warning else Status.WARNING
        return finding.status == ending

    def _open(self, finding: Finding, timer: Timer, causes: Causes) -> None:
        hold(Lock.AUDIT)
        alarm = self._active[finding.key] = Alarm(
            warehouse=self._warehouse,
            key=json.dumps(finding.key),
            rule_id=int(finding.rule) if finding.rule in self._world.rule_names else None,
            kind=finding.kind,
            status=finding.status.value,
            worst_status=finding.status.value,
            began_at=datetime.fromtimestamp(timer.since_s, UTC),
            opened_at=timezone.now(),
            waiting_since=timezone.now(),
            **self._wording(finding),
        )
        alarm.group = causes.group(alarm)
        alarm.exemption = self._cover.of(alarm, self._world.engine.loads)
        handling.take_over(alarm)
        with attributed(reason=finding.message):
            save_transition(alarm, "opened", None)
        for stray in causes.strays(alarm):
            before = described(self._held_for_transition(tuple(json.loads(stray.key))))
            stray.group = alarm.group
            with attributed(reason=f"{alarm.cause} is too close to other pallets as well."):
                save_transition(stray, "regrouped", before)

    def _follow(self, finding: Finding) -> None:
        key, wording = finding.key, self._wording(finding)
        if finding.status == Status.NEAR:
            self._set(key, held_because="Too close to the limit to be sure.", **wording)
            return
        if gravity(finding.status) <= gravity(self._active[key].worst_status):
            self._set(key, status=finding.status.value, held_because="", **wording)
            return
        alarm = self._held_for_transition(key)
        before = described(alarm)
        self._set(key, status=finding.status.value, held_because="", **wording)
        # What was acknowledged was a lesser matter, so it must be acknowledged again.
        alarm.worst_status = alarm.status
        ask_again(alarm)
        alarm.exemption = self._cover.of(alarm, self._world.engine.loads)
        if not alarm.exemption:
            handling.replace_returned(alarm)
        with attributed(reason=finding.message):
            save_transition(alarm, "worsened", before)

    def _apply_cover(self, key: FindingKey) -> None:
        exemption = self._cover.of(self._active[key], self._world.engine.loads)
        if (exemption.pk if exemption else None) != self._active[key].exemption_id:
            handling.apply_exemption(self._held_for_transition(key), exemption)

    def _why_held(self, key: FindingKey, timer: Timer) -> str:
        """Why an alarm whose finding is gone must stay; empty if it may clear."""
        alarm, world = self._active[key], self._world
        if key[0] in world.engine.failures:
            return "Its rule cannot be run."
        if alarm.kind in PLACELESS_KINDS and timer.at_once:
            return ""
        if self._why_moot(alarm):
            return ""
        for code in alarm.pallets:
            place = world.engine.loads[code].place
            if alarm.kind not in PLACELESS_KINDS and (place is None or place.stale):
                return f"Where {code} is now is not known."
            heard_s = world.heard_s.get(code, float("inf"))
            if not timer.at_once and heard_s < timer.since_s + self._warehouse.off_delay_s:
                return "Waiting for the tags to confirm that it is over."
        return ""

    def _why_moot(self, alarm: Alarm) -> str:
        """What has ended an alarm, whatever the places of its pallets; empty if nothing has."""
        if alarm.rule_id and str(alarm.rule_id) not in self._world.rule_names:
            return "The rule was switched off or deleted."
        for code in alarm.pallets:
            load = self._world.engine.loads.get(code)
            if load is None:
                return f"{code} has left the warehouse, or was renamed or deleted."
            if load.lines and all(line.hazards == frozenset() for line in load.lines):
                return f"{code} holds nothing hazardous."
        return ""

    def _clear(self, key: FindingKey) -> None:
        alarm = self._held_for_transition(key)
        before = described(alarm)
        alarm.cleared_at, alarm.held_because = timezone.now(), ""
        alarm.returned = not (alarm.acknowledged_at or alarm.is_silenced or alarm.is_early_warning)
        with attributed(reason=self._why_moot(alarm) or "The condition has ended."):
            save_transition(alarm, "cleared", before)
        del self._active[key], self._falling[key]

    def _held_for_transition(self, key: FindingKey) -> Alarm:
        hold(Lock.AUDIT)
        alarm = self._active[key]
        alarm.refresh_from_db(fields=HANDLING_FIELDS)
        return alarm

    def _set(self, key: FindingKey, **values: Any) -> None:
        alarm = self._active[key]
        for name, value in values.items():
            if getattr(alarm, name) != value:
                setattr(alarm, name, value)
                self._edited.setdefault(key, set()).add(name)

    def _wording(self, finding: Finding) -> dict[str, Any]:
        return {
            "rule_name": self._fault_titles.get(finding.key) or self._world.rule_name(finding.rule),
            "citation": finding.citation,
            "pallets": list(finding.pallets),
            "measured": _text(finding.measured),
            "limit": _text(finding.limit),
            "unit": finding.unit,
            "message": finding.message,
            "remedy": finding.remedy,
        }


def _resumed(since_s: float, at_once: bool) -> Timer:
    """A delay that began before the clock was set back starts again."""
    return Timer(since_s if since_s <= horizon_s() else time.time(), at_once)


def _text(amount: Decimal | None) -> str:
    return "" if amount is None else f"{amount:f}"
