"""The periodic review of a tag: lock on to trains, keep learnt periods, notice moves and losses."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from tracking.contract import Floats
from tracking.filters.doppler import starts
from tracking.filters.doppler.estimator import ESTIMATE_SIZE, POOL, follow
from tracking.filters.doppler.rooms import Rooms
from tracking.filters.doppler.state import (
    ANCHOR,
    DOUBT,
    EPOCH,
    FORKS,
    MEAN,
    MISFIT,
    MODE,
    NEVER_S,
    NOTES,
    PERIOD,
    PHASES,
    SCALE,
    SHIFT,
    SMOOTH,
    STILL,
    VELOCITY,
    blank,
)
from tracking.filters.doppler.track import Track
from tracking.filters.doppler.trains import (
    BEND,
    HEAD,
    LINKS,
    MEAN_STRETCH,
    STRETCH,
    TRAIN_SIZE,
    find_trains,
)

LEAST_BEACONS = 5  # with fewer, a wrong position fits as well as the right one
ROAMING_MPS = 0.6  # how fast the standard deviation grows while a tag is not followed
MOVED_M, REPLAY_S = 0.25, 3.0
SETTLE_S = 30.0
STEADY_MPS, STEADY_ON_AVERAGE_MPS = 0.25, 0.04
SOUND_SIGMA = 0.005  # about 3 °C
WORST_MISFIT, STRIKE_MEMORY = 3.5, 0.9
MOST_DOUBT = 3
ASTRAY_M = 0.55  # less than the shortest echo's detour


@dataclass(frozen=True)
class Locker:
    rooms: Rooms
    sound_mps: float
    jitter_m: float
    drift_mps: float  # the standard deviation of an unlearnt period

    def follow(self, track: Track, clocks_s: Floats, last_s: float) -> Floats:
        estimates = np.empty((len(clocks_s), ESTIMATE_SIZE))
        pool = np.empty((POOL + 2, *track.bank.shape[2:]))
        figures = (last_s, self.sound_mps, max(self.jitter_m, track.jitter_m))
        follow(track.bank, track.counts, track.slots, clocks_s, *figures, pool, estimates)
        return estimates

    def review(self, track: Track) -> None:
        trains = np.full((len(self.rooms.periods_s), TRAIN_SIZE), np.nan)
        find_trains(
            track.history_s, self.rooms.periods_s, self.sound_mps, trains, np.empty((2, LINKS))
        )
        heard = np.isfinite(trains[:, HEAD])
        is_trusted = track.clock_s - track.trusted_s < 2 * self.rooms.periods_s[-1]
        if len(track.counts):
            if not track.waiting:
                starts.keep_below(track.bank, self.rooms.all[track.room].ceiling_m)
            kept = starts.survivors(track.bank)
            track.bank, track.counts = track.bank[kept], track.counts[kept]
            self._check(track, trains[self.rooms.period_of[track.beacons]])
        if heard.sum() < min(LEAST_BEACONS, len(heard)):
            return
        rooms = self.rooms.matching(heard)
        if len(track.counts) and (track.room in rooms or is_trusted):
            return
        if len(track.counts):  # it has left its room
            track.sigma_m = self.rooms.widest_m
        if len(rooms) == 1 or math.isfinite(track.sigma_m):
            room = min(rooms, key=lambda index: self.rooms.all[index].distance_m(track.place_m))
            self._lock(track, room, trains)

    def _check(self, track: Track, trains: Floats) -> None:
        best, now_s, slots = track.best, track.clock_s, track.slots
        is_locked, is_heard = np.isfinite(slots[:, EPOCH]), np.isfinite(trains[:, HEAD])
        taken_s = best[NOTES, PHASES::2]
        is_missed = np.minimum(now_s - taken_s, now_s - track.locked_s) > 3.2 * slots[:, PERIOD]
        is_missed &= is_locked
        is_astray = is_missed & is_heard
        # Any three beacons fit some position, so taking up the rest anew could hide a wrong one.
        track.strikes *= STRIKE_MEMORY
        if (
            track.strikes + is_astray.sum() > np.clip(is_locked.sum() - 4, 1, 2)
            or (is_locked & ~is_missed).sum() < min(3, is_heard.sum())
            or best[NOTES, MISFIT] > WORST_MISFIT
        ):
            track.unlock()
            track.sigma_m = self.rooms.widest_m  # it may have been carried anywhere
            return
        # A train well ahead of the chirps being taken shows that those are its echo.
        periods_s = slots[:, PERIOD] + trains[:, STRETCH]
        behind_s = (taken_s - trains[:, HEAD] + periods_s / 2) % periods_s - periods_s / 2
        is_echo = (behind_s * self.sound_mps > ASTRAY_M) & (abs(taken_s - trains[:, HEAD]) < 0.1)
        # A phase is dearly learnt, so one odd train does not undo it.
        slots[:, DOUBT] = np.maximum(slots[:, DOUBT] + np.where(is_astray | is_echo, 1, -0.5), 0)
        is_wrong = slots[:, DOUBT] >= np.where(is_echo, MOST_DOUBT + 2, MOST_DOUBT)
        track.strikes += (is_wrong & is_astray).sum()
        for index in np.flatnonzero(~is_locked & is_heard | is_wrong & (is_astray | is_echo)):
            if is_astray[index] and best[NOTES, MODE] == STILL:
                track.learnt.pop(int(track.beacons[index]), None)
            self._take_up(track, int(index), trains[index])

        if best[NOTES, MODE] != STILL:
            track.moved_s = now_s
        elif now_s - track.moved_s > REPLAY_S:
            self._learn(track, trains, is_locked & ~is_missed)
        if track.waiting and np.linalg.norm(best[MEAN, SHIFT : SHIFT + 3]) > MOVED_M:
            self._set_off(track)
        elif len(track.counts) > 1 and now_s - track.moved_s > SETTLE_S:
            track.unlock()  # only motion could thin out the starts, so wait with a single one

    def _learn(self, track: Track, trains: Floats, is_followed: NDArray[np.bool_]) -> None:
        best = track.best
        for index in np.flatnonzero(is_followed).tolist():
            rate = PHASES + 2 * index + 1
            track.learnt[int(track.beacons[index])] = (best[MEAN, rate], best[rate, rate])
        self._measure_jitter(track, trains, 0.1)

    def _measure_jitter(self, track: Track, trains: Floats, smoothing: float) -> None:
        bends_s = np.sort(trains[np.isfinite(trains[:, HEAD]), BEND])
        if len(bends_s):
            # The mean size of a second difference of white noise is about twice its deviation.
            jitter_m = bends_s[len(bends_s) // 2] / 2 * self.sound_mps
            track.jitter_m += smoothing * (jitter_m - track.jitter_m)

    def _lock(self, track: Track, room: int, trains: Floats) -> None:
        rooms, now_s = self.rooms, track.clock_s
        found = np.isfinite(trains[:, HEAD])
        speeds_mps = trains[:, STRETCH] / rooms.periods_s * self.sound_mps
        means_mps = trains[:, MEAN_STRETCH] / rooms.periods_s * self.sound_mps
        latest_mps, mean_mps = np.median(np.abs([speeds_mps[found], means_mps[found]]), axis=1)
        is_still = bool(latest_mps < STEADY_MPS and mean_mps < STEADY_ON_AVERAGE_MPS)
        unseen_s = now_s - track.trusted_s
        if is_still:  # the trains show that it stood throughout them
            unseen_s = max(unseen_s - LINKS * rooms.periods_s[-1], 0.0)
        sigma_m = max(track.sigma_m, 0.2) + ROAMING_MPS * unseen_s
        box = rooms.all[room]
        whole_m = float(np.hypot(*(box.high_m - box.low_m))) / 4
        if sigma_m > max(whole_m, 1.0) or box.distance_m(track.place_m) > 2 * sigma_m + 3:
            height_m = track.place_m[2] if math.isfinite(track.sigma_m) else rooms.height_m
            top_m = max(rooms.beacons_m[box.beacons, 2].max() - 1, rooms.height_m)
            track.place_m = np.array([*(box.low_m + box.high_m) / 2, np.clip(height_m, 0, top_m)])
            sigma_m = max(whole_m, 1.0)
        track.room, track.sigma_m, track.waiting = room, sigma_m, is_still
        track.trusted_s = track.locked_s = track.moved_s = now_s
        track.strikes = 0.0
        track.beacons = rooms.followed(room, track.place_m)
        periods = rooms.period_of[track.beacons]
        epochs_s = np.full(len(periods), np.nan)
        track.slots = np.column_stack(
            [
                rooms.beacons_m[track.beacons],
                rooms.periods_s[periods],
                epochs_s,
                np.zeros(len(periods)),
            ]
        )
        h = blank(len(periods))
        h[SCALE, SCALE], h[NOTES, MISFIT], h[NOTES, PHASES::2] = SOUND_SIGMA**2, 1.0, NEVER_S
        if is_still:
            self._measure_jitter(track, trains, 1.0)
            h[MEAN, ANCHOR : ANCHOR + 3] = track.place_m
            track.hold(blank(len(periods), 1, FORKS))
            track.bank[0, 0] = h
        else:
            h[NOTES, MODE] = SMOOTH
            for i in range(6):
                h[VELOCITY + i, VELOCITY + i] = (0.2 if i % 3 == 2 else 0.6) ** 2
            track.hold(starts.spread(h, track.place_m, sigma_m, box))
            found = found[periods]
            _fit_velocities(track.bank[:, 0], track.slots[found], speeds_mps[periods][found])
        for index in np.flatnonzero(np.isfinite(trains[periods, HEAD])).tolist():
            self._take_up(track, index, trains[periods[index]])

    def _take_up(self, track: Track, index: int, train: Floats) -> None:
        """Start a beacon's phase afresh in every hypothesis, loosely: the next chirp pins it."""
        bank, slot, phase = track.bank, track.slots[index], PHASES + 2 * index
        slot[EPOCH] = train[HEAD] + train[STRETCH] * (track.clock_s - train[HEAD]) / slot[PERIOD]
        slot[DOUBT] = 0.0
        anchors_m = bank[..., MEAN, ANCHOR : ANCHOR + 3] - slot[:3]
        places_m = anchors_m + bank[..., MEAN, SHIFT : SHIFT + 3]
        gained_m = np.linalg.norm(places_m, axis=-1) - np.linalg.norm(anchors_m, axis=-1)
        unlearnt = (0.0, self.drift_mps**2)
        rate_mps, variance = track.learnt.get(int(track.beacons[index]), unlearnt)
        bank[..., phase : phase + 2, :] = bank[..., phase : phase + 2] = 0.0
        bank[..., MEAN, phase] = -gained_m * (1 + bank[..., MEAN, SCALE])
        bank[..., MEAN, phase + 1] = rate_mps
        bank[..., phase, phase] = np.where(bank[..., NOTES, MODE] == STILL, 0.15, 0.25) ** 2
        bank[..., phase + 1, phase + 1] = variance + (self.drift_mps / 100) ** 2
        bank[..., NOTES, phase] = train[HEAD]

    def _set_off(self, track: Track) -> None:
        """Standing has ended: go back a little, and hear the move again from every start."""
        h = track.best.copy()
        clocks_s = track.history_s[track.history_s >= track.clock_s - REPLAY_S]
        h[:SCALE] = h[:, :SCALE] = 0.0
        h[NOTES, MISFIT], h[NOTES, PHASES::2] = 1.0, NEVER_S
        h[MEAN, PHASES::2] -= h[MEAN, PHASES + 1 :: 2] * (track.clock_s - clocks_s[0])
        # A slow start may have begun earlier still.
        h[range(3), range(3)] = 0.1**2
        h[range(VELOCITY, VELOCITY + 3), range(VELOCITY, VELOCITY + 3)] = 0.1**2
        h[NOTES, MODE] = SMOOTH
        track.hold(starts.spread(h, track.place_m, track.sigma_m, self.rooms.all[track.room]))
        track.waiting = False
        self.follow(track, clocks_s[1:], clocks_s[0])


def _fit_velocities(hypotheses: Floats, slots: Floats, speeds_mps: Floats) -> None:
    """The Doppler equation: each period stretches with the speed away from its beacon."""
    for h in hypotheses:
        away = starts.place_m(h)[None] - slots[:, :3]
        away /= np.linalg.norm(away, axis=1, keepdims=True) + 1e-6
        normal = away.T @ away + np.diag([0.05, 0.05, 2.0])
        h[MEAN, VELOCITY : VELOCITY + 3] = np.linalg.solve(normal, away.T @ speeds_mps)
