"""How a forklift moves. Each action is a generator that yields once a tick."""

import math
from collections.abc import Iterator

import numpy as np

from hardware.contract import Report
from palletwatch.demo import floor
from palletwatch.demo.stock import Fleet, Load
from tracking.contract import Floats
from tracking.simulator import Route

TICK_S = 0.2
TAG_HEIGHT_M = 1.2  # above a load's base, and on a forklift's mast
LOAD_OFFSET_M = 1.1

_SPEED_MPS, _ACCELERATION_MPS2, _TURN_RAD_PER_S = 2.5, 1.2, 1.5
_HANDLING_S = 3.0
_CARRYING_HEIGHT_M = 0.2
_FORKS_ABOVE_BEAM_M = 0.1
_DOCKING_S = 2.0

Action = Iterator[None]


def wait(duration_s: float) -> Action:
    for _ in range(round(duration_s / TICK_S)):
        yield


def tag_place_m(spot: floor.Spot) -> Floats:
    return np.array([spot.x_m, spot.y_m, spot.z_m + TAG_HEIGHT_M])


class Forklift:
    def __init__(self, name: str, tag: str, spot: floor.Spot, fleet: Fleet) -> None:
        self.name, self.tag, self._pace = name, tag, fleet.pace
        self._finds_slots = fleet.finds_slots
        self.reports: list[Report] = []  # not yet sent
        self.is_docked = False  # it has left its lane to put its forks into a slot
        self.load: Load | None = None
        self.load_m = np.zeros(3)  # of the load's tag, while there is one
        self._spot = spot
        self.place_m = np.array([*spot.way_m[-1], TAG_HEIGHT_M])
        self._heading_rad = self._bearing_rad(spot.x_m, spot.y_m)

    def move(self, load: Load, spot: floor.Spot) -> Action:
        return self._move_tagged(load, spot) if load.tag else self._move_and_report(load, spot)

    def report_put_back(self, load: Load) -> None:
        self.reports.append(Report("put_down", self.name, slot=load.spot.name))

    def _move_tagged(self, load: Load, spot: floor.Spot) -> Action:
        yield from self._drive_to(load.spot)
        self.load = load
        yield from self._reach(tag_place_m(load.spot), self._forks_m())
        yield from self._drive_to(spot)
        yield from self._reach(self._forks_m(), tag_place_m(spot))
        load.spot, self.load = spot, None

    def _move_and_report(self, load: Load, spot: floor.Spot) -> Action:
        yield from self._dock(load.spot)
        self.reports.append(Report("scan", self.name, label=f"]C100{load.sscc}"))
        self._report("lift")
        self.load = load
        yield from self._undock()
        yield from self._dock(spot)
        self._report("put_down")
        load.spot, self.load = spot, None
        yield from self._undock()

    def _report(self, kind: str) -> None:
        height_m = round(self._spot.z_m + _FORKS_ABOVE_BEAM_M, 2)
        slot = "" if self._finds_slots else self._spot.name
        self.reports.append(Report(kind, self.name, fork_height_m=height_m, slot=slot))

    def _dock(self, spot: floor.Spot) -> Action:
        yield from self._drive_to(spot)
        self.is_docked = True
        self._report("height")
        yield from self._creep(self.place_m[:2] + (tag_place_m(spot) - self._forks_m())[:2])
        yield from wait(_HANDLING_S / 2)

    def _undock(self) -> Action:
        yield from wait(_HANDLING_S / 2)
        yield from self._creep(np.array(self._spot.way_m[-1]))
        self.reports.append(Report("height", self.name, fork_height_m=_CARRYING_HEIGHT_M))
        self.is_docked = False

    def _creep(self, end_m: Floats) -> Action:
        start_m = self.place_m[:2].copy()
        for share in self._easing(_DOCKING_S):
            self.place_m[:2] = start_m + (end_m - start_m) * share
            self.load_m = self._forks_m()
            yield

    def _drive_to(self, spot: floor.Spot) -> Action:
        way_m = floor.way_between_m(self._spot, spot)
        speed_mps, acceleration_mps2 = _SPEED_MPS * self._pace, _ACCELERATION_MPS2 * self._pace
        route = Route(way_m, speed_mps=speed_mps, acceleration_mps2=acceleration_mps2)
        for tick in range(1, math.ceil(route.duration_s / TICK_S) + 1):
            next_m = route.position_m(tick * TICK_S)
            self._turn_towards(*next_m)
            self.place_m[:2] = next_m
            self.load_m = self._forks_m()
            yield
        self._spot = spot
        while self._turn_towards(spot.x_m, spot.y_m):
            self.load_m = self._forks_m()
            yield

    def _reach(self, start_m: Floats, end_m: Floats) -> Action:
        for share in self._easing(_HANDLING_S):
            self.load_m = start_m + (end_m - start_m) * share
            yield

    def _easing(self, duration_s: float) -> list[float]:
        ticks = round(duration_s / self._pace / TICK_S)
        return [(1 - math.cos(math.pi * tick / ticks)) / 2 for tick in range(1, ticks + 1)]

    def _turn_towards(self, x_m: float, y_m: float) -> bool:
        """Turn for one tick. Returns whether there was any turning to do."""
        turn_rad = math.remainder(self._bearing_rad(x_m, y_m) - self._heading_rad, math.tau)
        most_rad = _TURN_RAD_PER_S * self._pace * TICK_S
        self._heading_rad += max(-most_rad, min(most_rad, turn_rad))
        return abs(turn_rad) > 1e-6

    def _bearing_rad(self, x_m: float, y_m: float) -> float:
        return math.atan2(y_m - self.place_m[1], x_m - self.place_m[0])

    def _forks_m(self) -> Floats:
        ahead_m = LOAD_OFFSET_M * np.array(
            [math.cos(self._heading_rad), math.sin(self._heading_rad)]
        )
        return self.place_m + np.array([*ahead_m, _CARRYING_HEIGHT_M])
