"""Which pallet an alarm is put down to, so that one misplaced pallet is one item."""

from collections import Counter, defaultdict
from collections.abc import Iterable
from functools import cached_property
from math import hypot

from compliance.contract import Finding
from compliance.judge.cover import is_pair
from compliance.models import Alarm
from compliance.models.alarms import PALLET_GROUP, own_group
from warehouse.models import Warehouse

MOVING_MPS = 0.2  # a standing tag's noise stays below this


class Causes:
    """For the alarms that open at one moment."""

    def __init__(
        self, warehouse: Warehouse, active: Iterable[Alarm], rising: Iterable[Finding]
    ) -> None:
        self._warehouse = warehouse
        self._pairs: defaultdict[str, list[Alarm]] = defaultdict(list)
        self._sizes: Counter[str] = Counter()
        for alarm in filter(is_pair, active):
            self._sizes[alarm.group] += 1
            for code in alarm.pallets:
                self._pairs[code].append(alarm)
        self._conflicts = Counter({code: len(alarms) for code, alarms in self._pairs.items()})
        self._conflicts.update(
            code for finding in rising if finding.kind == "separation" for code in finding.pallets
        )

    def group(self, alarm: Alarm) -> str:
        if is_pair(alarm):
            return PALLET_GROUP + max(alarm.pallets, key=self._blame)
        if len(alarm.pallets) == 1 and alarm.kind != "quantity":
            return PALLET_GROUP + alarm.pallets[0]
        return own_group(alarm.key)

    def strays(self, alarm: Alarm) -> list[Alarm]:
        """Earlier pairs of its cause that stand alone: one pair does not show whose fault it is."""
        earlier = self._pairs.pop(alarm.cause, []) if is_pair(alarm) else []
        return [
            each
            for each in earlier
            if each.group != alarm.group and self._conflicts[each.cause] == 1
        ]

    def _blame(self, code: str) -> tuple[int, int, bool, int]:
        """The one in most conflicts, then the one already blamed, then the last to move."""
        is_moving, revision = self._motion.get(code, (False, 0))
        return self._conflicts[code], self._sizes[PALLET_GROUP + code], is_moving, revision

    @cached_property
    def _motion(self) -> dict[str, tuple[bool, int]]:
        places = self._warehouse.whereabouts.filter(pallet__isnull=False)
        if len(self._conflicts) <= 500:
            places = places.filter(pallet__code__in=list(self._conflicts))
        rows = places.values_list("pallet__code", "vx_mps", "vy_mps", "revision")
        return {code: (hypot(vx, vy) > MOVING_MPS, revision) for code, vx, vy, revision in rows}
