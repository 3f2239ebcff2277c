"""A constant-acceleration extended Kalman filter for vehicles (Röhrig and Spieker, 2008)."""

import math
from typing import Any

import numpy as np
from numpy.typing import NDArray
from pydantic import Field

from tracking.contract import Kind, PluginSettings, Records, Site
from tracking.filters.base import KernelFilter, Rows, usual_height_m
from tracking.filters.kalman import expected_start, usable_ranges
from tracking.filters.kalman.rounds import LINKS, SEEN, beacon_table
from tracking.filters.vehicle_ekf.estimator import track_vehicles
from tracking.filters.vehicle_ekf.state import TRACK, Tuning

MAX_SPEED_MPS = 20.0
MAX_HEADING_DEG = 1e6  # some encoders count on through whole turns


class VehicleFilter(KernelFilter):
    label = "Ranges and odometry (vehicle Kalman filter)"
    kinds = frozenset({Kind.RANGE, Kind.SPEED, Kind.HEADING})
    track_dtype = TRACK
    state_version = 1

    class Settings(PluginSettings):
        speed_noise_mps: float = Field(
            default=0.05,
            ge=0.005,
            le=2,
            title="Wheel speed noise (m/s)",
            description="The standard deviation of a reported speed.",
        )
        heading_noise_deg: float = Field(
            default=3.0,
            ge=0.1,
            le=45,
            title="Heading noise (degrees)",
            description="The standard deviation of a reported heading.",
        )

    def __init__(self, site: Site, settings: Any) -> None:
        super().__init__(site, settings)
        self._tuning = Tuning(
            height_m=usual_height_m(site),
            speed_noise_mps=float(settings.speed_noise_mps),
            heading_noise_rad=math.radians(settings.heading_noise_deg),
        )
        self._beacons = beacon_table(site.beacons_m, self._tuning.height_m)
        self._seen = np.zeros(LINKS, SEEN)

    def usable(self, readings: Records) -> NDArray[np.bool_]:
        kind, size = readings["kind"], np.abs(readings["value"])
        speeds = (kind == Kind.SPEED) & (size <= MAX_SPEED_MPS)
        headings = (kind == Kind.HEADING) & (size <= MAX_HEADING_DEG)
        return usable_ranges(readings, self._beacons) | speeds | headings

    def run(self, readings: Records, rows: Rows, tracks: Records, fixes: Records) -> int:
        start = expected_start(self.site)
        return track_vehicles(
            readings, rows, tracks, fixes, self._beacons, start, self._tuning, self._seen
        )
