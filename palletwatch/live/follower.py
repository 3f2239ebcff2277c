"""What one browser has not yet been told, worked out from the database alone."""

import time
from typing import Any

from django.db.models import Max, Q

from compliance.judge import KEEP_JUDGED
from palletwatch import health
from palletwatch.live import layout, loads, verdicts
from warehouse import feed
from warehouse.models import Change, Role

EVERY_TOPIC = frozenset({"layout", "pallets", "whereabouts", "alarms", "health"})
MAX_EDITED_PALLETS = 500  # beyond this, a new snapshot is simpler


class Follower:
    def __init__(self, warehouse_id: int) -> None:
        self._warehouse_id = warehouse_id
        self._changes = Change.objects.filter(warehouse_id=warehouse_id)
        self._cursor = 0
        self._read_s = float("-inf")
        self._told: dict[str, Any] = {}

    def read(self, topics: frozenset[str], role: Role) -> dict[str, Any]:
        """Pallets and places follow the feed. The small parts are read whole, and compared."""
        parts: dict[str, Any] = {"may_acknowledge": role in (Role.OFFICER, Role.ADMINISTRATOR)}
        if "layout" in topics:
            parts["layout"] = layout.current.get(self._warehouse_id)
        # Before the alarms, so that a judge seen to be up to date has all its alarms seen too.
        if "health" in topics:
            parts["problems"] = [
                {"text": problem.text, "stalled": problem.stalled}
                for problem in health.problems([self._warehouse_id])
            ]
        if topics & {"alarms", "figures"}:
            parts["alarms"] = verdicts.alarms(self._warehouse_id)
            parts["gauges"] = verdicts.gauges(self._warehouse_id)
        news = {name: part for name, part in parts.items() if self._told.get(name) != part}
        self._told |= news
        if topics == {"alarms"}:
            return news
        # Places name their slots and vehicles, which a new layout may have renamed.
        return news | self._loads(afresh="layout" in news)

    def _loads(self, *, afresh: bool) -> dict[str, Any]:
        # The cursor is taken first: a row that changes meanwhile is sent twice, never missed.
        since, read_s = self._cursor, self._read_s
        self._read_s = time.time()
        self._cursor = self._changes.aggregate(last=Max("pk"))["last"] or 0
        may_be_pruned = self._read_s - read_s > KEEP_JUDGED.total_seconds() / 2
        edited = None if afresh or may_be_pruned else self._edited_pallets(since)
        if edited is None:
            return {
                "snapshot": True,
                "pallets": loads.pallets(self._warehouse_id),
                "places": loads.places(self._warehouse_id),
            }
        if self._cursor == since:
            return {}
        pallets = loads.pallets(self._warehouse_id, edited) if edited else []
        news = {
            "pallets": pallets,
            "gone": sorted(edited - {pallet["id"] for pallet in pallets}),
            "places": loads.places(
                self._warehouse_id, Q(revision__gt=since) | Q(pallet__in=edited)
            ),
        }
        return {name: part for name, part in news.items() if part}

    def _edited_pallets(self, since: int) -> set[int] | None:
        """None for all. A move by hand counts, since a withdrawn place leaves no row to find."""
        edits = self._changes.filter(pk__gt=since, pk__lte=self._cursor, tracked=False)
        edited: set[int] = set()
        for pallet_ids, moves in edits.values_list("edited_pallets", "moves"):
            if pallet_ids is None:
                return None
            edited.update(pallet_ids, feed.unpack(moves)["pallet"].tolist())
        return edited if len(edited) <= MAX_EDITED_PALLETS else None
