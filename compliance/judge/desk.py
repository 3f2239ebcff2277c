"""What a pass reads besides the feed, kept for the passes that follow it closely."""

import json
from datetime import datetime

from compliance.contract import FindingKey
from compliance.judge.cover import Cover
from compliance.models import Alarm, JudgeState
from warehouse.audit.trail import Head
from warehouse.models import Warehouse

KEPT_S = 1.0  # as long as from sweep to sweep


class Desk:
    """Edits and alarms' transitions are all audited, so it holds while the trail has not grown."""

    def __init__(self, warehouse: Warehouse, head: Head, state: JudgeState, now_s: float) -> None:
        """`head` must have been read before `warehouse`."""
        self.warehouse = warehouse
        self.active = {_key(alarm): alarm for alarm in warehouse.alarms.active()}
        self.cover = Cover(warehouse)
        self._head, self._read_s = head, now_s
        self._seen: tuple[int, datetime | None]
        self.note(state)

    def holds(self, head: Head, now_s: float) -> bool:
        return head == self._head and 0 <= now_s - self._read_s < KEPT_S and self.cover.holds()

    def note(self, state: JudgeState) -> None:
        self._seen = state.last_change_id, state.judged_at

    def catch_up(self, state: JudgeState) -> None:
        """With the figures that other workers have written, which are not audited."""
        if self._seen != (state.last_change_id, state.judged_at):
            rewritten = self.warehouse.alarms.active().filter(revision__gte=self._seen[0])
            self.active.update((_key(alarm), alarm) for alarm in rewritten)


def _key(alarm: Alarm) -> FindingKey:
    return tuple(json.loads(alarm.key))
