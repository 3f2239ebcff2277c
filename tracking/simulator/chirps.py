"""Simulated free-running ultrasound beacons, and the anonymous chirps that tags hear of them."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike

from tracking.contract import NO_BEACON, READING, Floats, Kind, Records


class ChirpSensor:
    """Each beacon chirps on its own clock, which is off by up to `period_error_ppm`.

    A chirp arrives when its wavefront meets the tag, give or take `jitter_s`. It is blocked at
    `occlusion_rate`; blocked or not, an echo follows at `echo_rate`, after a delay that is drawn
    each time, or once for each beacon with `steady_echoes`. A tag is deaf for `dead_time_s` after
    a chirp. With `rooms`, it hears only the room of its nearest beacon.
    The same seed and the same calls give the same readings.
    """

    ECHO_DELAY_S = (0.002, 0.030)

    def __init__(
        self,
        beacons_m: ArrayLike,
        periods_s: ArrayLike,
        *,
        seed: int,
        rooms: Sequence[str] = (),
        period_error_ppm: float = 20.0,
        jitter_s: float = 30e-6,
        occlusion_rate: float = 0.05,
        echo_rate: float = 0.25,
        steady_echoes: bool = False,
        dead_time_s: float = 0.00025,
        sound_mps: float = 343.0,
    ) -> None:
        self._beacons_m = np.array(beacons_m, dtype=float)
        self._random = random = np.random.default_rng(seed)
        count = len(self._beacons_m)
        errors = random.uniform(-1e-6, 1e-6, count) * period_error_ppm
        self._periods_s = np.array(periods_s, dtype=float) * (1 + errors)
        self._phases_s = random.random(count) * self._periods_s
        delays_s = random.uniform(*self.ECHO_DELAY_S, count)
        self._delays_s = delays_s if steady_echoes else None
        self._rooms = np.array(rooms or [""] * count)
        self._jitter_s, self._dead_time_s, self._sound_mps = jitter_s, dead_time_s, sound_mps
        self._occlusion_rate, self._echo_rate = occlusion_rate, echo_rate
        self._origin_s: float | None = None
        self._last: dict[int, tuple[float, Floats]] = {}
        self._in_flight_s: dict[int, list[float]] = {}
        self._heard_s: dict[int, float] = {}

    def measure(self, time_s: float, tags: ArrayLike, positions_m: ArrayLike) -> Records:
        """READING rows for what `tags` (n,) heard on the straight way to `positions_m` (n, 3).

        The way begins at the previous call, so call often enough to follow curves.
        """
        if self._origin_s is None:
            self._origin_s = time_s
        now_s, nan = time_s - self._origin_s, np.nan
        places_m = np.array(positions_m, dtype=float).reshape(-1, 3)
        rows = [
            (self._origin_s + heard_s, tag, NO_BEACON, Kind.CHIRP, nan, nan, nan, nan)
            for tag, place_m in zip(np.asarray(tags).tolist(), places_m, strict=True)
            for heard_s in self._listen(tag, now_s, place_m)
        ]
        return np.array(rows, READING)

    def _listen(self, tag: int, now_s: float, place_m: Floats) -> list[float]:
        then_s, from_m = self._last.get(tag, (now_s, place_m))
        self._last[tag] = (now_s, place_m)
        if now_s <= then_s:
            return []
        velocity_mps = (place_m - from_m) / (now_s - then_s)
        distances_m = np.linalg.norm(np.array([[from_m], [place_m]]) - self._beacons_m, axis=2)
        sent_s = np.array([[then_s], [now_s]]) - distances_m / self._sound_mps - self._phases_s
        first, last = np.floor(sent_s / self._periods_s)
        audible = self._rooms == self._rooms[distances_m[1].argmin()]
        arrivals_s = self._in_flight_s.get(tag, [])
        for beacon in np.flatnonzero(audible & (last > first)).tolist():
            for cycle in range(int(first[beacon]) + 1, int(last[beacon]) + 1):
                emitted_s = self._phases_s[beacon] + cycle * self._periods_s[beacon]
                offset_m = from_m + velocity_mps * (emitted_s - then_s) - self._beacons_m[beacon]
                direct_s = emitted_s + self._flight_s(offset_m, velocity_mps)
                arrivals_s += self._with_faults_s(beacon, direct_s)
        self._in_flight_s[tag] = [each for each in arrivals_s if each > now_s]
        heard_s = []
        for arrival_s in sorted(each for each in arrivals_s if each <= now_s):
            if arrival_s - self._heard_s.get(tag, -np.inf) > self._dead_time_s:
                heard_s.append(arrival_s)
                self._heard_s[tag] = arrival_s
        return heard_s

    def _flight_s(self, offset_m: Floats, velocity_mps: Floats) -> float:
        """The root of |offset + velocity t| = sound t."""
        a, b = self._sound_mps**2 - velocity_mps @ velocity_mps, offset_m @ velocity_mps
        return float((b + (b * b + a * (offset_m @ offset_m)) ** 0.5) / a)

    def _with_faults_s(self, beacon: int, direct_s: float) -> list[float]:
        random = self._random
        delays_s = [] if random.random() < self._occlusion_rate else [0.0]
        if random.random() < self._echo_rate:
            steady_s = self._delays_s
            delays_s += [
                random.uniform(*self.ECHO_DELAY_S) if steady_s is None else steady_s[beacon]
            ]
        return [direct_s + delay_s + random.normal(0, self._jitter_s) for delay_s in delays_s]
