"""Joining a draft with what was changed meanwhile by the other pages, the API or an import.

Each item is taken whole, from the side that changed it. If both did, and differently, it clashes.
"""

import hashlib
import json
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from tracking.layout.document import Layout
from tracking.layout.problems import KINDS, called

SAME_WITHIN = 1e-6  # a length that was shown in feet comes back a hair different
SINGLES = {
    "outline_m": "The outline",
    "ceiling_m": "The ceiling height",
    "plan": "The floor plan",
    "planning": "The planner's settings",
}

Values = dict[str, Any]
Place = tuple[str | None, int | None, int | None]  # as in a Problem: kind, index, installation


@dataclass(frozen=True)
class Clash:
    key: str  # changes with either side, so that a choice holds only for what was shown
    label: str
    place: Place
    drafted: Values | None  # None if that side deleted it
    published: Values | None


@dataclass(frozen=True)
class Merged:
    layout: Layout  # with the draft's side of each clash
    clashes: list[Clash]
    places: dict[Place, Place]  # where the items of `layout` are in the draft, if they are


def merge(
    base: Layout, draft: Layout, current: Layout, keep: Mapping[str, bool] | None = None
) -> Merged:
    """`keep` settles clashes by key: true for the draft's side, and false for the published."""
    merger = _Merger(keep or {})
    sides = [each.model_dump() for each in (base, draft, current)]
    joined: Values = {}
    for name, label in SINGLES.items():
        place = ("outline" if name == "outline_m" else None, None, None)
        chosen = merger.choose(label, place, *({name: side[name]} for side in sides))
        joined |= chosen or {}
    for name, kind in KINDS.items():
        joined[name] = merger.items(kind, [side[name] for side in sides])
    return Merged(Layout.model_validate(joined), merger.clashes, merger.places)


def same(one: Any, other: Any) -> bool:
    if one == other:
        return True
    if isinstance(one, dict) and isinstance(other, dict):
        return one.keys() == other.keys() and all(
            one[key] == other[key] if key == "settings" else same(one[key], other[key])
            for key in one
        )
    if isinstance(one, list) and isinstance(other, list):
        return len(one) == len(other) and all(map(same, one, other))
    return isinstance(one, float) and isinstance(other, float) and abs(one - other) < SAME_WITHIN


def digest(value: Any) -> str:
    return hashlib.sha256(json.dumps(value, sort_keys=True).encode()).hexdigest()[:24]


class _Merger:
    def __init__(self, keep: Mapping[str, bool]) -> None:
        self._keep = keep
        self.clashes: list[Clash] = []
        self.places: dict[Place, Place] = {}

    def choose(
        self,
        label: str,
        place: Place,
        base: Values | None,
        draft: Values | None,
        current: Values | None,
    ) -> Values | None:
        if same(draft, base) or same(draft, current):
            return current
        if same(current, base):
            return draft
        key = digest([label, draft, current])
        if key not in self._keep:
            self.clashes.append(Clash(key, label, place, draft, current))
        return draft if self._keep.get(key, True) else current

    def items(
        self,
        kind: str,
        sides: list[list[Values]],
        within: tuple[int | None, int | None] = (None, None),
    ) -> list[Values]:
        """`within` is the index of beacons' installation: in the result, and in the draft."""
        base, current = ({item["id"]: item for item in sides[n]} for n in (0, 2))
        # An id is taken once: a copy that kept its original's id is a new item.
        rows: list[tuple[int | None, Values | None, Values | None, Values | None]] = [
            (index, base.pop(item["id"], None), item, current.pop(item["id"], None))
            for index, item in enumerate(sides[1])
        ]
        rows += [(None, base.get(pk), None, item) for pk, item in current.items()]
        joined: list[Values] = []
        for index, was, drafted, now in rows:
            place = (kind, index, within[1])
            label = called(kind, (drafted or now or {})["name"])
            if kind == "installation" and drafted:
                chosen = self._installation(label, place, len(joined), was, drafted, now)
            else:
                chosen = self.choose(label, place, was, drafted, now)
            if chosen:
                if index is not None:
                    self.places[kind, len(joined), within[0]] = place
                joined.append(chosen if now else {**chosen, "id": None})
        return joined

    def _installation(
        self,
        label: str,
        place: Place,
        joined_index: int,
        base: Values | None,
        draft: Values,
        current: Values | None,
    ) -> Values | None:
        """Its beacons are items of their own, unless one side deleted it."""
        if current is None:
            chosen = self.choose(label, place, base, draft, None)
            sides = [[], draft["beacons"], []]
        else:
            three = (base, draft, current)
            chosen = self.choose(label, place, *(s and {**s, "beacons": []} for s in three))
            sides = [side["beacons"] if side else [] for side in three]
        if chosen is None:
            return None
        return {**chosen, "beacons": self.items("beacon", sides, (joined_index, place[1]))}
