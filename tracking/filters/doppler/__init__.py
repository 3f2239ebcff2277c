"""Position from anonymous, unsynchronised chirps: McCarthy and Muller's multi-hypothesis filter."""

import math
from typing import Any

import numpy as np
from pydantic import Field

from tracking.contract import FIX, Filter, Floats, Kind, PluginSettings, Records, Site
from tracking.filters.base import CLOCK_RESET_S, RADIUS95_PER_SIGMA
from tracking.filters.doppler.estimator import BEACONS_HEARD, VARIANCE, VX, VY
from tracking.filters.doppler.locking import LEAST_BEACONS, ROAMING_MPS, Locker
from tracking.filters.doppler.rooms import Rooms
from tracking.filters.doppler.state import NEVER_S
from tracking.filters.doppler.track import Track, pack, unpack
from tracking.filters.doppler.trains import LINKS

START_SIGMA_M = 0.7
LEAST_SIGMA_M = 0.01
MAX_CLOCK_S = 1e11
CLOCK_SLIP_S = 5.0  # the two clocks may disagree by this much between readings
MAX_HISTORY = 1024


class DopplerSettings(PluginSettings):
    temperature_c: float = Field(
        20.0,
        ge=-40,
        le=60,
        title="Air temperature (°C)",
        description="Sets the speed of sound. An error of a few degrees is learnt.",
    )
    jitter_us: float = Field(
        30.0,
        ge=1,
        le=300,
        title="Timing jitter (µs)",
        description="The least noise in a chirp's arrival time. More is measured while standing.",
    )
    period_error_ppm: float = Field(
        30.0,
        ge=0.1,
        le=200,
        title="Period error (ppm)",
        description="How far a beacon's true period typically is from its nominal one.",
    )


class DopplerFilter(Filter):
    label = "Chirps (Doppler multi-hypothesis filter)"
    Settings = DopplerSettings
    kinds = default_for = frozenset({Kind.CHIRP})

    def __init__(self, site: Site, settings: Any) -> None:
        super().__init__(site, settings)
        sound_mps = 331.3 * math.sqrt(1 + settings.temperature_c / 273.15)
        per_million = sound_mps * 1e-6
        self._rooms = Rooms(site)
        self._locker = Locker(
            self._rooms,
            sound_mps,
            jitter_m=settings.jitter_us * per_million,
            drift_mps=settings.period_error_ppm * per_million,
        )
        self._tracks: dict[int, Track] = {}

    def update(self, readings: Records) -> Records:
        times_s, values = readings["time_s"], readings["value"]
        clocks_s = np.where(np.isnan(values), times_s, values)
        usable = (np.abs(clocks_s) < MAX_CLOCK_S) & (np.abs(times_s) < MAX_CLOCK_S)
        order = np.lexsort((times_s, readings["tag"]))
        order = order[usable[order]]
        if not (self._rooms.all and len(order)):
            return np.empty(0, FIX)
        parts = []
        for own in np.split(order, np.flatnonzero(np.diff(readings["tag"][order])) + 1):
            tag = int(readings["tag"][own[0]])
            rows = self._hear(tag, times_s[own].tolist(), clocks_s[own].tolist())
            fixes = np.array(rows, FIX)
            parts.append(fixes[np.diff(fixes["time_s"], append=np.inf) != 0])
        fixes = np.concatenate(parts)
        return fixes[np.argsort(fixes["time_s"], kind="stable")]

    def save_tag(self, tag: int) -> bytes:
        return pack(self._tracks[tag]) if tag in self._tracks else b""

    def restore_tag(self, tag: int, state: bytes) -> None:
        self._tracks.pop(tag, None)
        if state:
            self._tracks[tag] = unpack(state, len(self._rooms.beacons_m), len(self._rooms.all))

    def hypotheses(self, tag: int) -> int:
        """How many are held for a tag."""
        return int(self._tracks[tag].counts.sum()) if tag in self._tracks else 0

    def _hear(self, tag: int, times_s: list[float], clocks_s: list[float]) -> list[Any]:
        """Chirps go to the kernel in runs, which end when a review is due."""
        if tag not in self._tracks:
            self._tracks[tag] = self._new_track(times_s[0], clocks_s[0])
        track, rows = self._tracks[tag], []
        run: list[tuple[float, float]] = []
        for time_s, clock_s in zip(times_s, clocks_s, strict=True):
            passed_s, ticked_s = time_s - track.time_s, clock_s - track.clock_s
            if -CLOCK_RESET_S < passed_s < 0:
                continue
            if ticked_s < -1 or abs(ticked_s - passed_s) > CLOCK_SLIP_S:
                # One odd time is a fault; a second that agrees with it is a restarted clock.
                agrees = 0 < clock_s - track.odd_clock_s < CLOCK_SLIP_S
                track.odd_clock_s = clock_s
                if not agrees:
                    continue
                rows += self._flush(tag, track, run)
                _restart(track, clock_s, max(passed_s, 0.0))
            elif ticked_s <= 0:
                continue
            track.time_s, track.clock_s, track.odd_clock_s = time_s, clock_s, NEVER_S
            run.append((time_s, clock_s))
            if clock_s >= track.review_s:
                rows += self._flush(tag, track, run)
                self._locker.review(track)
                track.review_s = clock_s + self._rooms.periods_s[-1]
        return rows + self._flush(tag, track, run)

    def _new_track(self, time_s: float, clock_s: float) -> Track:
        track = Track(time_s=time_s, clock_s=clock_s - 1e-3, trusted_s=clock_s)
        if self.site.start_m is not None and np.isfinite(self.site.start_m).all():
            track.place_m, track.sigma_m = np.array(self.site.start_m, float), START_SIGMA_M
        return track

    def _flush(self, tag: int, track: Track, run: list[tuple[float, float]]) -> list[Any]:
        """Empty the run into the bank, and return its FIX rows."""
        if not run:
            return []
        clocks_s = np.array([clock_s for _, clock_s in run])
        estimates: list[Any] = [None] * len(run)
        if len(track.counts):
            estimates = self._locker.follow(track, clocks_s, track.history_s[-1]).tolist()
        history_s: Floats = np.concatenate([track.history_s, clocks_s])[-MAX_HISTORY:]
        oldest_s = track.clock_s - (LINKS + 1.2) * self._rooms.periods_s[-1]
        track.history_s = history_s[history_s >= oldest_s]
        rows = []
        for (time_s, clock_s), estimate in zip(run, estimates, strict=True):
            velocity_mps = (0.0, 0.0)
            if estimate and estimate[BEACONS_HEARD] >= LEAST_BEACONS:
                track.trusted_s = clock_s
                if not track.waiting:
                    track.place_m = np.array(estimate[:3])
                    track.sigma_m = math.sqrt(estimate[VARIANCE] * 0.65 + LEAST_SIGMA_M**2)
                    velocity_mps = (estimate[VX], estimate[VY])
                    if self._rooms.all[track.room].is_line:
                        track.sigma_m = self._rooms.widest_m
            if math.isfinite(track.sigma_m):
                # Chirps that keep arriving and do not fit suggest more than a stroll.
                unseen_s = clock_s - track.trusted_s
                sigma_m = track.sigma_m + ROAMING_MPS * unseen_s * (1 + unseen_s)
                if estimate and track.waiting:
                    sigma_m += math.dist(estimate[:3], track.place_m) / 2
                radius_m = min(RADIUS95_PER_SIGMA * sigma_m, self._rooms.widest_m)
                rows.append((time_s, tag, *track.place_m.tolist(), *velocity_mps, radius_m))
        run.clear()
        return rows


def _restart(track: Track, clock_s: float, passed_s: float) -> None:
    """The phases are void on a new clock. The learnt periods and the last place are not."""
    track.trusted_s += clock_s - passed_s - track.clock_s
    track.history_s, track.review_s = np.empty(0), NEVER_S
    track.unlock()
