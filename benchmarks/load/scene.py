"""The simulated distribution centre: where everything is, and how it moves."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from tracking.contract import Floats

Ints = NDArray[np.int64]

ROWS, ROW_M, BAY_M, LEVELS, LEVEL_M = 50, 2.4, 1.4, 4, 1.6
YARD_M, LEAST_LENGTH_M = 30.0, 80.0  # the yard, south of the racks, is where rules get broken
BEACON_GRID_M, BEACON_HEIGHT_M, TAG_HEIGHT_M = 12.0, 10.0, 1.0
HALVES, SPEED_MPS, LOAD_OFFSET_M = 2, 2.0, 1.5

# Rows of racks from south to north. Harmless goods keep the opposed classes apart.
BANDS = [
    (15, ("Acetone", "Isopropyl alcohol", "Toluene", "Xylenes", "Kerosene")),
    (8, ("Sodium hydroxide 50%", "Potassium hydroxide 45%", "Sodium metasilicate")),
    (10, ("Sodium chloride", "Calcium carbonate", "Urea solution 32.5%")),
    (6, ("Sulfamic acid", "Oxalic acid dihydrate")),
    (7, ("Sodium nitrate", "Hydrogen peroxide 35%", "Potassium permanganate")),
    (4, ("Sodium cyanide", "Calcium carbide")),
]
_ROW_MATERIALS = [materials for rows, materials in BANDS for _ in range(rows)]
LIQUID_ACID, LIQUID_ACID_ROW, LIQUID_ACID_PALLETS = "Hydrochloric acid 31%", 35, 4

# An offender carries an oxidizer up to a flammable target and away, again and again.
OFFENDERS, OFFENCE_S, NEAREST_M, FARTHEST_M = 12, 12.03, 6.0, 18.0
OFFENDING, TARGETED = "Sodium nitrate", "Acetone"


@dataclass(frozen=True)
class Scene:
    """Tags are numbered pallets first, then vehicles, then offenders."""

    pallets: int
    vehicles: int

    @property
    def tags(self) -> int:
        return self.pallets + self.vehicles + OFFENDERS

    @property
    def offender_tags(self) -> range:
        return range(self.tags - OFFENDERS, self.tags)

    @property
    def size_m(self) -> tuple[float, float]:
        return max(LEAST_LENGTH_M, (self._bays + 4) * BAY_M), YARD_M + (ROWS + 1) * ROW_M

    @property
    def _bays(self) -> int:
        return -(-self.pallets // (ROWS * LEVELS))

    @cached_property
    def beacons_m(self) -> list[Floats]:
        """Of each half."""
        length_m, depth_m = self.size_m
        half_m = length_m / HALVES
        xs_m, ys_m = (np.linspace(0, m, round(m / BEACON_GRID_M) + 1) for m in (half_m, depth_m))
        return [
            np.array([(half * half_m + x, y, BEACON_HEIGHT_M) for x in xs_m for y in ys_m])
            for half in range(HALVES)
        ]

    @cached_property
    def pallets_m(self) -> Floats:
        n = np.arange(self.pallets)
        row, level, bay = n % ROWS, n // ROWS % LEVELS, n // (ROWS * LEVELS)
        x_m = (self.size_m[0] - (self._bays - 1) * BAY_M) / 2 + bay * BAY_M
        return np.column_stack([x_m, YARD_M + row * ROW_M, TAG_HEIGHT_M + level * LEVEL_M])

    @cached_property
    def halves(self) -> Ints:
        """The installation that hears each tag."""
        east = self.pallets_m[:, 0] > self.size_m[0] / HALVES
        return np.concatenate([east, np.arange(self.vehicles + OFFENDERS) % HALVES])

    def target_m(self, half: int) -> tuple[float, float]:
        return (half + 0.5) * self.size_m[0] / HALVES, 2.0

    def material_of(self, tag: int) -> str | None:
        """None for a vehicle that runs empty. The others carry what is stored along their aisle."""
        turn, row = divmod(tag, ROWS)
        if tag in self.offender_tags:
            return OFFENDING
        if tag >= self.pallets and turn % 2:
            return None
        if tag < self.pallets and row == LIQUID_ACID_ROW and turn < LIQUID_ACID_PALLETS:
            return LIQUID_ACID
        return _ROW_MATERIALS[row][turn % len(_ROW_MATERIALS[row])]

    def places_m(self, tags: Ints, times_s: Floats, still_until_s: float) -> Floats:
        places_m = np.full((len(tags), 3), TAG_HEIGHT_M)
        stands, offends = tags < self.pallets, tags >= self.offender_tags.start
        drives = ~stands & ~offends
        moving_s = np.maximum(times_s - still_until_s, 0)
        places_m[stands] = self.pallets_m[tags[stands]]
        places_m[drives, :2] = self._driving_m(tags[drives], moving_s[drives])
        places_m[offends, :2] = self._offending_m(tags[offends], moving_s[offends])
        return places_m

    def _driving_m(self, tags: Ints, times_s: Floats) -> Floats:
        half_m = self.size_m[0] / HALVES
        reach_m = half_m / 2 - 2
        swing = np.sin(tags + times_s * SPEED_MPS / reach_m)
        x_m = (self.halves[tags] + 0.5) * half_m + reach_m * swing
        return np.column_stack([x_m, YARD_M + (tags % ROWS + 0.5) * ROW_M])

    def _offending_m(self, tags: Ints, times_s: Floats) -> Floats:
        share = (tags - self.offender_tags.start) / OFFENDERS
        turns = np.maximum(times_s / OFFENCE_S - share, 0)
        away_m = NEAREST_M + (FARTHEST_M - NEAREST_M) * (1 + np.cos(2 * np.pi * turns)) / 2
        # Low over the yard, so that none comes near the flammables in the first row.
        bearing = np.radians(np.where(share < 0.5, 10 + 60 * share, 200 - 60 * share))
        targets_m = np.array([self.target_m(half) for half in range(HALVES)])[self.halves[tags]]
        return targets_m + away_m[:, None] * np.column_stack([np.cos(bearing), np.sin(bearing)])
