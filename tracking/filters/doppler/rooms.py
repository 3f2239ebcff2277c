"""The site's chirping beacons by room, and which room a set of periods points to."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from tracking.contract import Floats, Site
from tracking.filters.base import MAX_COORDINATE_M, usual_height_m

MAX_SLOTS = 16
MARGIN_M = 1.0  # how far outside its beacons a room is searched
EARSHOT_M = 10.0
PERIODS_S = (0.05, 10.0)
UNKNOWN_HEIGHT_M = 2.5
LEVEL_M, LINE_M = 0.5, 0.25


@dataclass(frozen=True)
class Room:
    beacons: NDArray[np.int64]  # rows of Site.beacons_m
    has_period: NDArray[np.bool_]  # for each of the site's periods
    low_m: Floats  # x and y
    high_m: Floats
    is_line: bool  # seen from above; then one side of it sounds like the other
    ceiling_m: float  # if all its beacons hang at one height above the tags; else infinite

    def distance_m(self, place_m: Floats) -> float:
        return float(np.hypot(*(np.clip(place_m[:2], self.low_m, self.high_m) - place_m[:2])))


class Rooms:
    def __init__(self, site: Site) -> None:
        self.beacons_m = np.array(site.beacons_m, np.float64).reshape(-1, 3)
        self.beacons_m[np.isnan(self.beacons_m[:, 2]), 2] = UNKNOWN_HEIGHT_M
        self.height_m = usual_height_m(site)
        count = len(self.beacons_m)
        periods_s = np.array(site.periods_s or [np.nan] * count, np.float64)
        usable = (np.abs(self.beacons_m) <= MAX_COORDINATE_M).all(axis=1)
        usable &= (periods_s >= PERIODS_S[0]) & (periods_s <= PERIODS_S[1])
        self.periods_s = np.unique(periods_s[usable])
        self.period_of = np.searchsorted(self.periods_s, periods_s)
        names = np.array(site.rooms or [""] * count, str)
        self.all = [self._room(usable & (names == name)) for name in np.unique(names[usable])]
        spans_m = np.ptp(self.beacons_m[usable, :2], axis=0) if self.all else np.zeros(2)
        self.widest_m = float(np.hypot(*spans_m)) + EARSHOT_M

    def matching(self, heard: NDArray[np.bool_]) -> list[int]:
        """The rooms that best explain the periods heard. Silence counts less than a stranger."""
        scores = np.array(
            [3 * (heard & room.has_period).sum() - room.has_period.sum() for room in self.all]
        )
        return [int(index) for index in np.flatnonzero(scores == scores.max())]

    def followed(self, room: int, place_m: Floats) -> NDArray[np.int64]:
        """The room's nearest beacon of each period, up to MAX_SLOTS."""
        beacons = self.all[room].beacons
        beacons = beacons[np.argsort(np.linalg.norm(self.beacons_m[beacons] - place_m, axis=1))]
        _, firsts = np.unique(self.period_of[beacons], return_index=True)
        return np.sort(beacons[np.sort(firsts)[:MAX_SLOTS]])

    def _room(self, inside: NDArray[np.bool_]) -> Room:
        places_m, heights_m = self.beacons_m[inside, :2], self.beacons_m[inside, 2]
        is_ceiling = np.ptp(heights_m) < LEVEL_M and heights_m.min() > self.height_m + LEVEL_M
        return Room(
            np.flatnonzero(inside),
            np.isin(np.arange(len(self.periods_s)), self.period_of[inside]),
            places_m.min(axis=0) - MARGIN_M,
            places_m.max(axis=0) + MARGIN_M,
            bool(np.linalg.eigvalsh(np.cov(places_m.T, bias=True))[0] < LINE_M**2),
            float(heights_m.mean()) if is_ceiling else np.inf,
        )
