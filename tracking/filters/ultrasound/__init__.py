"""Fogel's particle filter for ultrasound ranges to beacons on the ceiling."""

import math
import struct
from typing import Any

import numpy as np
from numpy.typing import NDArray
from pydantic import Field

from tracking.contract import Kind, PluginSettings, Records, Site
from tracking.filters.base import (
    MAX_COORDINATE_M,
    MAX_DISTANCE_M,
    KernelFilter,
    Rows,
    from_placed_beacon,
    usual_height_m,
)
from tracking.filters.ultrasound.calibration import FORMS, Form, fit
from tracking.filters.ultrasound.estimator import MOVING_KEPT, track_tags
from tracking.filters.ultrasound.evidence import MOST_LOG_NOISE
from tracking.filters.ultrasound.state import MOST_HEARD, TRACK, Setup, new_scratch

BELOW_FLOOR_M = 0.2  # room for a constant error in the ranges
ABOVE_LOW_BEACONS_M = 1.5  # how high a tag may rise where the beacons are not overhead
UNCALIBRATED_LEAST_NOISE = 0.5

_COUNT = struct.Struct("<I")


class UltrasoundFilter(KernelFilter):
    label = "Ultrasound (particle filter)"
    kinds = frozenset({Kind.RANGE})
    track_dtype = TRACK
    state_version = 1

    class Settings(PluginSettings):
        model: Form = Field(
            default="AL",
            title="Observation model",
            description="SL corrects ranges for distance alone; AL and AP also for the angle.",
        )
        particles: int = Field(
            default=5000,
            ge=500,
            le=50_000,
            title="Particles",
            description="The most that one tag may use.",
        )
        adaptive: bool = Field(
            default=True,
            title="Adapt the number of particles",
            description="A settled pallet then costs little time and storage.",
        )
        seed: int = Field(
            default=0,
            ge=0,
            le=1_000_000,
            title="Random seed",
            description="The same seed and readings give the same positions.",
        )

    def __init__(self, site: Site, settings: Any) -> None:
        super().__init__(site, settings)
        self._setup = _setup(site, settings)
        self._scratch = new_scratch(settings.particles)
        kept = min(MOVING_KEPT, settings.particles) if settings.adaptive else settings.particles
        self._clouds = np.empty((len(self._table), 5, kept), np.float32)

    def usable(self, readings: Records) -> NDArray[np.bool_]:
        plausible = (readings["value"] >= 0) & (readings["value"] <= MAX_DISTANCE_M)
        return plausible & from_placed_beacon(readings, self._setup.beacons_m)

    def run(self, readings: Records, rows: Rows, tracks: Records, fixes: Records) -> int:
        return track_tags(readings, rows, tracks, self._clouds, fixes, self._setup, self._scratch)

    def save_tag(self, tag: int) -> bytes:
        """The number of particles, the particles, and the track."""
        if tag not in self._rows or not self._track(tag)["draws"]:
            return b""
        kept = int(self._track(tag)["kept"])
        cloud = self._clouds[self._rows[tag], :, :kept]
        return _COUNT.pack(kept) + cloud.tobytes() + super().save_tag(tag)

    def restore_tag(self, tag: int, state: bytes) -> None:
        super().restore_tag(tag, b"")
        if not state:
            return
        kept = _COUNT.unpack_from(state)[0] if len(state) > _COUNT.size else 0
        end = _COUNT.size + 5 * 4 * kept
        if len(state) <= end or kept > self._clouds.shape[2]:
            raise ValueError("The state is damaged, or has more particles than the settings allow.")
        cloud = np.frombuffer(state[_COUNT.size : end], np.float32).reshape(5, kept)
        super().restore_tag(tag, state[end:])
        if not (self._is_sound(self._track(tag), kept) and (abs(cloud) <= MAX_COORDINATE_M).all()):
            super().restore_tag(tag, b"")
            raise ValueError("The state is damaged.")
        self._clouds[self._rows[tag], :, :kept] = cloud

    def _is_sound(self, track: Any, kept: int) -> bool:
        """The kernel indexes by these without checking."""
        beacons = track["beacon"]
        return bool(
            track["kept"] == kept
            and 0 <= track["heard"] <= MOST_HEARD
            and abs(track["log_noise"]) <= MOST_LOG_NOISE
            and 0 <= beacons.min() <= beacons.max() < len(self._setup.beacons_m)
        )

    def _track(self, tag: int) -> Any:
        return self._table[self._rows[tag]].view(TRACK)[0]

    def _row(self, tag: int) -> int:
        row = super()._row(tag)
        if row == len(self._clouds):
            self._clouds = np.concatenate([self._clouds, np.empty_like(self._clouds)])
        return row


def _setup(site: Site, settings: Any) -> Setup:
    model, height_m = fit(site.calibration, settings.model), usual_height_m(site)
    beacons_m = np.array(site.beacons_m, np.float64, order="C").reshape(-1, 3)
    beacons_m[~np.isfinite(beacons_m[:, 2]), 2] = height_m
    top_m = float(beacons_m[:, 2].max(initial=height_m))
    return Setup(
        beacons_m=beacons_m,
        obstacles_m=np.array(site.obstacles_m, np.float64, order="C"),
        walls_m=np.array(site.walls_m, np.float64, order="C"),
        form=FORMS.index(model.form),
        model=np.array([*model.mean, *model.variance, model.floor_m2], np.float32),
        least_log_noise=0.0 if model.samples else math.log(UNCALIBRATED_LEAST_NOISE),
        height_m=height_m,
        lowest_m=min(0.0, height_m) - BELOW_FLOOR_M,
        highest_m=top_m if top_m > height_m + 0.5 else height_m + ABOVE_LOW_BEACONS_M,
        adaptive=settings.adaptive,
        seed=settings.seed,
    )
