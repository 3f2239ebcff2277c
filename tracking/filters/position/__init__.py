"""The filter for positions that the hardware has already worked out."""

import numpy as np
from numpy.typing import NDArray
from pydantic import Field

from tracking.contract import Kind, PluginSettings, Records
from tracking.filters.base import (
    MAX_COORDINATE_M,
    MAX_DISTANCE_M,
    KernelFilter,
    Rows,
    usual_height_m,
)
from tracking.filters.position.estimator import TRACK, track_positions


class PositionFilter(KernelFilter):
    label = "Ready-made positions"
    kinds = default_for = frozenset({Kind.POSITION})
    track_dtype = TRACK
    state_version = 1

    class Settings(PluginSettings):
        radius95_m: float = Field(
            default=0.5,
            ge=0.01,
            le=100,
            title="Accuracy (m)",
            description="The radius that holds 95 % of positions, where the sender gives none.",
        )

    def usable(self, readings: Records) -> NDArray[np.bool_]:
        farthest_m = np.maximum(np.abs(readings["x_m"]), np.abs(readings["y_m"]))
        return (farthest_m <= MAX_COORDINATE_M) & ~(readings["value"] > MAX_DISTANCE_M)

    def run(self, readings: Records, rows: Rows, tracks: Records, fixes: Records) -> int:
        radius_m = float(self.settings.radius95_m)
        return track_positions(readings, rows, tracks, fixes, radius_m, usual_height_m(self.site))
