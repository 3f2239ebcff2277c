"""The map of expected error for a layout, and what can be read from it."""

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike
from scipy import ndimage

from tracking.contract import Floats, Sensor
from tracking.planning.hall import MAX_BEACONS, Hall, check_between
from tracking.planning.precision import SUMS, UNTRACKED, count_losses, fill_errors
from tracking.planning.sight import Scene, new_scene
from warehouse.errors import InputError


class BlindSpot(NamedTuple):
    area_m2: float
    x_m: float  # a point within it
    y_m: float


class ErrorMap:
    """Horizontal RMS error of one round of ranges, for a tag of known height.

    With a `table` from `smoothing.tracked_table`, it is that of a moving tag that is tracked.
    """

    def __init__(self, scene: Scene, beacons_m: ArrayLike, table: Floats = UNTRACKED) -> None:
        self.scene, self._table = scene, table
        self.beacons_m = np.array(beacons_m, dtype=float, order="C").reshape(-1, 3)
        check_between("A layout", len(self.beacons_m), 0, MAX_BEACONS, "beacons")
        if not np.isfinite(self.beacons_m).all():
            raise InputError("Every beacon needs an x, a y and a z.")
        self._cells = np.count_nonzero(scene.floor)
        if not self._cells:
            raise InputError("The cells are too large: none lies on the floor.")
        self._sums = np.zeros((*scene.floor.shape, SUMS))
        self.errors_m = np.empty(scene.floor.shape)  # infinite where blind, NaN off the floor
        fill_errors(scene, self.beacons_m, table, self._sums, self.errors_m)

    @property
    def heard(self) -> Floats:
        """How many beacons each cell can measure."""
        return self._sums[..., 0]

    @property
    def blind_share(self) -> float:
        return float(np.isinf(self.errors_m).sum() / self._cells)

    def share_within(self, target_m: float) -> float:
        return float((self.errors_m <= target_m).sum() / self._cells)

    def error_on_m(self, share: float) -> float:
        """The error that this share of the floor stays within."""
        return float(np.quantile(self.errors_m[self.scene.floor], share, method="higher"))

    def losses(self, target_m: float) -> Floats:
        """For each beacon, the share of the floor that meets the target only with it."""
        lost = np.zeros(len(self.beacons_m))
        count_losses(
            self.scene,
            self.beacons_m,
            self._table,
            self._sums,
            self.errors_m,
            float(target_m),
            lost,
        )
        return lost / self._cells

    def blind_spots(self) -> list[BlindSpot]:
        """Largest first."""
        scene = self.scene
        labels, _ = ndimage.label(np.isinf(self.errors_m), np.ones((3, 3)))
        spots = []
        for label, box in enumerate(ndimage.find_objects(labels), 1):
            rows, columns = np.nonzero(labels[box] == label)
            middle = np.hypot(rows - rows.mean(), columns - columns.mean()).argmin()
            x_m, y_m = scene.x_m[box[1]][columns[middle]], scene.y_m[box[0]][rows[middle]]
            area_m2 = len(rows) * scene.cell_x_m * scene.cell_y_m
            spots.append(BlindSpot(area_m2, float(x_m), float(y_m)))
        return sorted(spots, reverse=True)


def error_map(hall: Hall, sensor: Sensor, beacons_m: ArrayLike, cell_m: float = 0.5) -> ErrorMap:
    return ErrorMap(new_scene(hall, sensor, cell_m), beacons_m)
