"""A warehouse's slots as plain data, and which loads stand in them."""

import math
from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np
import shapely
from numpy.typing import NDArray

from compliance.contract import Load, Place
from warehouse.errors import InputError

MOST_OVERHANG_M = 0.2  # both sides together
_LEVEL_SLACK_M = 0.1


class Bay(NamedTuple):
    """A slot. The fields are those of the model."""

    pk: int
    name: str
    level: int
    x_m: float
    y_m: float
    z_m: float
    length_m: float
    width_m: float
    heading_deg: float

    def fits(self, load: Load) -> bool:
        return max(load.length_m - self.length_m, load.width_m - self.width_m) <= MOST_OVERHANG_M

    def place_of(self, load: Load) -> Place:
        """As `put_in_slot` would record it."""
        play_m = math.hypot(self.length_m - load.length_m, self.width_m - load.width_m)
        return Place(
            x_m=self.x_m,
            y_m=self.y_m,
            z_m=self.z_m,
            heading_deg=self.heading_deg,
            radius95_m=play_m / 2,
        )


class Bays:
    """A slot is taken by any load whose centre is in it, so tagged loads count too."""

    def __init__(self, bays: Sequence[Bay]) -> None:
        self.all = bays = sorted(bays, key=lambda bay: bay.z_m)
        self.by_pk = {bay.pk: bay for bay in bays}
        figures = np.array([bay[3:] for bay in bays], float).reshape(-1, 6)
        self._centres_m = np.asfortranarray(figures[:, :3])
        angle = np.radians(figures[:, 5])
        along = np.column_stack([np.cos(angle), np.sin(angle)]) * figures[:, 3:4] / 2
        across = np.column_stack([-np.sin(angle), np.cos(angle)]) * figures[:, 4:5] / 2
        offsets = np.stack([along + across, along - across, -along - across, across - along], 1)
        self.corners_m: NDArray[np.float64] = figures[:, None, :2] + offsets
        self._tree = shapely.STRtree(shapely.polygons(self.corners_m))
        self._held: dict[str, list[int]] = {}
        self.holders: dict[int, set[str]] = {}  # load ids, by the slot's pk

    def get(self, slot_id: int) -> Bay:
        if slot_id not in self.by_pk:
            raise InputError(f"This warehouse has no slot with the id {slot_id}.")
        return self.by_pk[slot_id]

    def nearest_first(self, x_m: float, y_m: float) -> tuple[list[int], NDArray[np.float64]]:
        """Indices into `all`, the lower level first at one spot; and each slot's distance."""
        distances_m = np.hypot(self._centres_m[:, 0] - x_m, self._centres_m[:, 1] - y_m)
        return np.argsort(distances_m, kind="stable").tolist(), distances_m

    def within(self, x_m: float, y_m: float, radius_m: float) -> NDArray[np.bool_]:
        across_m, along_m = self._centres_m[:, 0] - x_m, self._centres_m[:, 1] - y_m
        return across_m * across_m + along_m * along_m < radius_m * radius_m

    def update(self, changed: Mapping[str, Load | None]) -> None:
        for load_id in changed:
            for pk in self._held.pop(load_id, ()):
                self.holders[pk].remove(load_id)
                if not self.holders[pk]:
                    del self.holders[pk]
        placed = [(key, load.place) for key, load in changed.items() if load and load.place]
        points = shapely.points(np.reshape([(at.x_m, at.y_m) for _, at in placed], (-1, 2)))
        over: dict[int, list[Bay]] = {}
        for which, bay in self._tree.query(points, "intersects").T.tolist():
            over.setdefault(which, []).append(self.all[bay])
        for which, stack in over.items():
            load_id, place = placed[which]
            self._held[load_id] = _on_its_level(stack, place)
            for pk in self._held[load_id]:
                self.holders.setdefault(pk, set()).add(load_id)


def _on_its_level(stack: list[Bay], place: Place) -> list[int]:
    heights_m = [bay.z_m for bay in stack]
    z_m = max((z for z in heights_m if z <= place.z_m + _LEVEL_SLACK_M), default=min(heights_m))
    return [bay.pk for bay in stack if bay.z_m == z_m]
