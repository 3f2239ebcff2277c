"""One warehouse as the rule engine sees it, moved forward through the feed of changes."""

import math
import time
from collections.abc import Collection, Iterator
from dataclasses import replace
from itertools import groupby

import numpy as np

from compliance.contract import FindingKey, Load, Place
from compliance.engine import Engine
from compliance.judge.hearing import Hearing
from compliance.judge.loads import read_layout, read_loads, read_places, read_specs
from warehouse import feed
from warehouse.clock import horizon_s
from warehouse.models import Change, Warehouse

STEP_S = 0.25  # moves this close in time are judged together


class World:
    def __init__(self, warehouse_id: int, cursor: int, as_of_s: float) -> None:
        self._warehouse_id = warehouse_id
        self.cursor = cursor  # the id of the last change applied
        self._clock_s = as_of_s  # never set back, or a silent tag would seem to be heard again
        self._is_new = True
        self._read_everything()

    def apply(self, step: list[Change]) -> Iterator[float]:
        """Apply one tracked change, or one transaction's edits, pausing at each moment to judge."""
        self.cursor = step[-1].pk
        self._clock_s = max(self._clock_s, min(step[-1].created_at.timestamp(), time.time()))
        if step[0].tracked:
            moves = feed.unpack(step[0].moves).tolist()
            for _, group in groupby(moves, lambda move: move[1] // STEP_S):
                for move in group:
                    self._move(move)
                yield move[1]
            return
        if any(change.edited_pallets is None for change in step):
            self._read_everything()
        else:
            edited = {pk for change in step for pk in change.edited_pallets or ()}
            moved = {pk for change in step for pk in feed.unpack(change.moves)["pallet"].tolist()}
            self._read(edited | moved)
        yield self._clock_s

    def skip_through(self, changes: list[Change]) -> None:
        """Apply tracked changes that need no judging: only each pallet's last move counts."""
        self.cursor = changes[-1].pk
        created_s = max(change.created_at for change in changes).timestamp()
        self._clock_s = max(self._clock_s, min(created_s, time.time()))
        moves = feed.unpack(b"".join(change.moves for change in changes))[::-1]
        _, last = np.unique(moves["pallet"], return_index=True)
        for move in moves[last].tolist():
            self._move(move)

    @property
    def is_ahead(self) -> bool:
        """Of the server's clock, which must have been set back."""
        return self._clock_s > horizon_s()

    def mark_silent(self, now_s: float) -> None:
        self._clock_s = max(self._clock_s, now_s)
        limit_s = self._clock_s - self._stale_after_s
        for code in self._hearing.take_silent(limit_s):
            load = self.engine.loads[code]
            assert load.place
            self.engine.put(replace(load, place=replace(load.place, stale=True)))

    def settle(self) -> tuple[set[FindingKey], bool]:
        """The findings that changed; and whether the engine is new, so that any may be gone."""
        is_new, self._is_new = self._is_new, False
        return self.engine.settle(), is_new

    def rule_name(self, key: str) -> str:
        return self.rule_names.get(key, "Unknown is never compliant")

    def _read_everything(self) -> None:
        warehouse = Warehouse.objects.get(pk=self._warehouse_id)
        specs = read_specs(self._warehouse_id)
        self.engine = Engine(specs, warehouse.unit_system, read_layout(warehouse))
        self.rule_names = {spec.key: spec.name for spec in specs}
        self._hearing = Hearing()
        self.heard_s = self._hearing.heard_s
        self._codes: dict[int, str] = {}
        self._holders: dict[str, int] = {}  # the same, the other way round
        self._stale_after_s = warehouse.stale_after_s
        self._is_new = True
        self._read(None)

    def _read(self, pallet_ids: Collection[int] | None) -> None:
        loads = read_loads(self._warehouse_id, pallet_ids)
        places = read_places(self._warehouse_id, pallet_ids, self.cursor)
        # The database may be ahead of the feed, with a code already passed to another pallet.
        codes = {load.id for load in loads.values()}
        former_holders = {self._holders[code] for code in codes if code in self._holders}
        for pk in former_holders.union(pallet_ids or ()) & self._codes.keys():
            code = self._codes.pop(pk)
            self.engine.remove(code)
            self._hearing.forget(code)
            del self._holders[code]
        for pk, load in loads.items():
            self._codes[pk], self._holders[load.id] = load.id, pk
            self._put(load, places.get(pk))

    def _move(self, move: feed.Move) -> None:
        if code := self._codes.get(move[0]):
            self._put(self.engine.loads[code], move)

    def _put(self, load: Load, move: feed.Move | None) -> None:
        place = None
        self._hearing.forget(load.id)
        if move and not math.isnan(move[2]):
            _, time_s, x_m, y_m, radius95_m, heading_deg, measured, z_m, vx_mps, vy_mps = move
            place = Place(
                x_m=x_m,
                y_m=y_m,
                radius95_m=radius95_m,
                heading_deg=None if math.isnan(heading_deg) else heading_deg,
                measured=measured,
                stale=measured and self._clock_s - time_s > self._stale_after_s,
                z_m=z_m,
                vx_mps=vx_mps,
                vy_mps=vy_mps,
            )
            if measured and not place.stale:
                self._hearing.hear(load.id, time_s)
        self.engine.put(
            Load(  # `replace` takes twice as long
                id=load.id,
                lines=load.lines,
                length_m=load.length_m,
                width_m=load.width_m,
                height_m=load.height_m,
                place=place,
            )
        )
