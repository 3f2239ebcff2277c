"""The truth of the demo: what each driver does, and so where everything is."""

import math
import random
from collections.abc import Mapping, Sequence
from itertools import cycle, product

from palletwatch.demo import floor
from palletwatch.demo.forklift import TICK_S, Action, Forklift, tag_place_m, wait
from palletwatch.demo.stock import FORKLIFT, Fleet, Load, stock_for
from tracking.contract import Floats

MISTAKE_EVERY_S = 210.0
MISTAKE_LASTS_S = 20.0  # at least: the driver first finishes the job in hand


class Scenario:
    """It opens with a driver about to take a load to the wrong place."""

    def __init__(self, seed: int, spot_names: Mapping[str, str], fleet: Fleet) -> None:
        """`spot_names` is what `spot_names()` and `carried()` gave on an earlier run, or empty."""
        self.time_s = 0.0
        self.loads = stock_for(fleet)
        self._fleet = fleet
        sections = floor.SECTIONS[: fleet.sections]
        self._restore(spot_names)
        self._chance = random.Random(seed)
        self.forklifts = [
            Forklift(
                f"{FORKLIFT} {number}",
                fleet.forklift_tag.format(number),
                self._start(section),
                fleet,
            )
            for number, section in enumerate(sections, 1)
        ]
        for forklift, load in product(self.forklifts, self.loads):
            if spot_names.get(forklift.name) == load.sscc:
                forklift.report_put_back(load)
        risky = [section for section in sections if section.wrong_spot]
        self._erring = cycle(sorted(risky, key=lambda section: bool(self._misplaced(section))))
        self._next_mistake = next(self._erring), 0.0
        self._shifts = list(map(self._shift, self.forklifts, sections))

    def tick(self) -> None:
        for shift in self._shifts:
            next(shift)
        self.time_s += TICK_S

    def tag_place_m(self, load: Load) -> Floats:
        for forklift in self.forklifts:
            if forklift.load is load:
                return forklift.load_m
        return tag_place_m(load.spot)

    def spot_names(self) -> dict[str, str]:
        return {load.sscc: load.spot.name for load in self.loads}

    def carried(self) -> dict[str, str]:
        """The untagged load on each forklift, which the next run must report as put back."""
        return {
            each.name: each.load.sscc for each in self.forklifts if each.load and not each.load.tag
        }

    def _restore(self, spot_names: Mapping[str, str]) -> None:
        spots = [*floor.floor_spots(), *(spot for area in floor.AREAS for spot in area.spots)]
        by_name = {spot.name: spot for spot in spots}
        for load in self.loads:
            load.spot = by_name.get(spot_names.get(load.sscc, ""), load.spot)

    def _start(self, section: floor.Section) -> floor.Spot:
        liquids = self._liquids(section) if section.wrong_spot else []
        return liquids[0].spot if liquids else section.north.spots[0]

    def _shift(self, forklift: Forklift, section: floor.Section) -> Action:
        if not section.wrong_spot:
            yield from self._shift_nearest_untagged(forklift, section.north)
        while True:
            erring, due_s = self._next_mistake
            if load := self._misplaced(section):
                yield from self._put_right(forklift, load)
            elif erring is section and self.time_s >= due_s:
                yield from self._make_mistake(forklift, section)
            else:
                yield from self._ordinary_job(forklift, section)
            yield from wait(self._chance.uniform(1, 3))

    def _shift_nearest_untagged(self, forklift: Forklift, area: floor.Area) -> Action:
        """So that the stock book has its first events early."""
        untagged = [load for load in self._movable(area) if not load.tag]
        if untagged:
            load = min(
                untagged, key=lambda load: math.dist(load.spot.way_m[-1], forklift.place_m[:2])
            )
            aisle = [spot for spot in area.spots if spot.way_m[-2] == load.spot.way_m[-2]]
            yield from forklift.move(load, self._free(aisle if self._vacant(aisle) else area.spots))

    def _make_mistake(self, forklift: Forklift, section: floor.Section) -> Action:
        assert section.wrong_spot
        self._next_mistake = next(self._erring), self.time_s + MISTAKE_EVERY_S
        liquids = self._liquids(section)
        load = self._chance.choice(liquids) if self.time_s else liquids[0]
        yield from forklift.move(load, section.wrong_spot)

    def _liquids(self, section: floor.Section) -> list[Load]:
        """Those that could be taken to the wrong spot, the nearest first."""
        assert section.wrong_spot
        wrong_m = tag_place_m(section.wrong_spot)
        liquids = [
            load
            for load in self._movable(section.north)
            if load.tag and load.product.state == "liquid"
        ]
        return sorted(liquids, key=lambda load: math.dist(tag_place_m(load.spot), wrong_m))

    def _put_right(self, forklift: Forklift, load: Load) -> Action:
        noticed_s = self.time_s + MISTAKE_LASTS_S
        while self.time_s < noticed_s:
            has_work = self._movable(load.area)
            yield from self._reshelve(forklift, load.area) if has_work else wait(TICK_S)
        yield from forklift.move(load, self._free(load.area.spots))

    def _ordinary_job(self, forklift: Forklift, section: floor.Section) -> Action:
        if section.south.spots:
            areas = [area for area in (section.north, section.south) if self._movable(area)]
            return self._reshelve(forklift, self._chance.choice(areas))
        dock = section.south.floor_spots
        waiting = [load for load in self.loads if load.spot in dock]
        if self._chance.randrange(len(dock) - 1) < len(waiting) or not self._movable(section.north):
            return forklift.move(self._chance.choice(waiting), self._free(section.north.spots))
        return forklift.move(self._chance.choice(self._movable(section.north)), self._free(dock))

    def _reshelve(self, forklift: Forklift, area: floor.Area) -> Action:
        return forklift.move(self._chance.choice(self._movable(area)), self._free(area.spots))

    def _movable(self, area: floor.Area) -> list[Load]:
        racked = {spot.name for spot in area.spots}
        return [
            load for load in self.loads if load.spot.name in racked and self._fleet.may_move(load)
        ]

    def _misplaced(self, section: floor.Section) -> Load | None:
        return next((load for load in self.loads if load.spot == section.wrong_spot), None)

    def _free(self, spots: Sequence[floor.Spot]) -> floor.Spot:
        return self._chance.choice(self._vacant(spots))

    def _vacant(self, spots: Sequence[floor.Spot]) -> list[floor.Spot]:
        taken = {load.spot.name for load in self.loads}
        free = [spot for spot in spots if spot.name not in taken]
        return list(filter(self._fleet.reaches, free))
