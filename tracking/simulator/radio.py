"""Simulated signal strengths: path loss, shadowing, loss through walls and Rician fading."""

import numpy as np
from numpy.typing import ArrayLike

from tracking.contract import READING, SURVEY, Floats, Kind, Records


class RadioSensor:
    """Levels between each tag and every beacon that it hears above `floor_dbm`.

    Shadowing is fixed to the floor, with `shadowing_db` of spread over patches of about `patch_m`.
    Fading sums echoes from all sides, on one of three channels chosen at random, so it changes
    within a wavelength and repeats for a tag that stands. `rice` is the direct path's power over
    the echoes'. The same seed and the same calls give the same readings.
    """

    WAVES, ECHOES, CHANNELS = 48, 8, 3
    WAVELENGTH_M = 0.125

    def __init__(
        self,
        beacons_m: ArrayLike,
        *,
        seed: int,
        walls_m: ArrayLike = (),
        at_1m_dbm: ArrayLike = -45.0,  # one for all, or one for each beacon
        exponent: float = 2.2,
        wall_db: float = 4.0,
        shadowing_db: float = 4.0,
        patch_m: float = 5.0,
        rice: float = 3.0,
        noise_db: float = 2.0,
        floor_dbm: float = -95.0,
    ) -> None:
        self._beacons_m = np.array(beacons_m, dtype=float).reshape(-1, 3)
        self._walls_m = np.array(walls_m, dtype=float).reshape(-1, 4)
        self._at_1m_dbm = np.asarray(at_1m_dbm, dtype=float)
        self._exponent, self._wall_db, self._shadowing_db = exponent, wall_db, shadowing_db
        self._rice, self._noise_db, self._floor_dbm = rice, noise_db, floor_dbm
        random = self._random = np.random.default_rng(seed)
        waves = len(self._beacons_m), self.WAVES
        # Cauchy wave numbers give a correlation that falls exponentially with distance.
        stretch_m = patch_m * np.abs(random.normal(size=(*waves, 1)))
        self._waves_per_m = random.normal(size=(*waves, 2)) / stretch_m
        self._wave_phases = random.uniform(0, 2 * np.pi, waves)
        echoes = len(self._beacons_m), self.ECHOES
        angles = random.uniform(0, 2 * np.pi, echoes)
        directions = np.stack([np.cos(angles), np.sin(angles)], axis=-1)
        self._echoes_per_m = 2 * np.pi / self.WAVELENGTH_M * directions
        self._echo_phases = random.uniform(0, 2 * np.pi, (self.CHANNELS, *echoes))

    def mean_dbm(self, positions_m: ArrayLike) -> Floats:
        """The levels (n, beacons) at positions (n, 3), without fading or noise."""
        points_m = np.asarray(positions_m, dtype=float).reshape(-1, 3)
        distances_m = np.linalg.norm(points_m[:, None] - self._beacons_m, axis=2)
        phases = np.einsum("nk,bwk->nbw", points_m[:, :2], self._waves_per_m) + self._wave_phases
        shadowing = np.cos(phases).sum(axis=2) * np.sqrt(2 / self.WAVES)
        loss_db = 10 * self._exponent * np.log10(np.maximum(distances_m, 0.3))
        loss_db += self._wall_db * self._walls_crossed(points_m)
        return self._at_1m_dbm - loss_db + self._shadowing_db * shadowing

    def measure(
        self, time_s: float, tags: ArrayLike, positions_m: ArrayLike, gains_db: ArrayLike = 0.0
    ) -> Records:
        """READING rows, tag by tag, for integer `tags` (n,) that stand at `positions_m` (n, 3)."""
        tag_ids = np.asarray(tags, dtype=np.int64)
        points_m = np.asarray(positions_m, dtype=float).reshape(len(tag_ids), 3)
        levels_dbm = self._faded(points_m, self.mean_dbm(points_m) + np.reshape(gains_db, (-1, 1)))
        rows, beacons = np.nonzero(levels_dbm >= self._floor_dbm)
        readings = np.empty(len(rows), READING)
        readings["time_s"], readings["tag"], readings["beacon"] = time_s, tag_ids[rows], beacons
        readings["kind"], readings["value"] = Kind.RSSI, levels_dbm[rows, beacons]
        readings["x_m"] = readings["y_m"] = readings["z_m"] = np.nan
        return readings

    def survey(self, positions_m: ArrayLike, samples: int = 10) -> Records:
        """SURVEY rows from a device that stands at each of `positions_m` (n, 3) in turn."""
        points_m = np.asarray(positions_m, dtype=float).reshape(-1, 3)
        mean_dbm = self.mean_dbm(points_m)
        levels_dbm = np.stack([self._faded(points_m, mean_dbm) for _ in range(samples)])
        heard = levels_dbm >= self._floor_dbm
        _, rows, beacons = np.nonzero(heard)
        survey = np.empty(len(rows), SURVEY)
        survey["x_m"], survey["y_m"] = points_m[rows, :2].T
        survey["beacon"], survey["rssi_dbm"] = beacons, levels_dbm[heard]
        return survey

    def _faded(self, points_m: Floats, mean_dbm: Floats) -> Floats:
        """In whole dBm, as radios report them."""
        channels = self._random.integers(self.CHANNELS, size=len(points_m))
        phases = np.einsum("nk,bek->nbe", points_m[:, :2], self._echoes_per_m)
        echoes = np.exp(1j * (phases + self._echo_phases[channels])).sum(axis=2)
        power = np.abs(np.sqrt(self._rice) + echoes / np.sqrt(self.ECHOES)) ** 2 / (self._rice + 1)
        noise_db = self._random.normal(0, self._noise_db, mean_dbm.shape)
        return np.minimum(np.round(mean_dbm + 10 * np.log10(power) + noise_db), 0)

    def _walls_crossed(self, points_m: Floats) -> Floats:
        def side(start: Floats, end: Floats, point: Floats) -> Floats:
            along, off = end - start, point - start
            return along[..., 0] * off[..., 1] - along[..., 1] * off[..., 0]

        tags, beacons = points_m[:, None, None, :2], self._beacons_m[:, None, :2]
        starts, ends = self._walls_m[:, :2], self._walls_m[:, 2:]
        parts_them = side(starts, ends, tags) * side(starts, ends, beacons) < 0
        in_the_way = side(tags, beacons, starts) * side(tags, beacons, ends) <= 0
        return (parts_them & in_the_way).sum(axis=2)
