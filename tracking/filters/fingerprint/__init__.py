"""The filter for signal strengths: a particle filter over a radio map, after Widyawan et al."""

import hashlib
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import NDArray
from pydantic import Field

from tracking.contract import FIX, Filter, Kind, PluginSettings, Records, Site
from tracking.filters.base import STRONGEST_DBM, WEAKEST_DBM, usual_height_m
from tracking.filters.fingerprint.estimator import Tags, track_levels
from tracking.filters.fingerprint.floor import build_floor
from tracking.filters.fingerprint.observation import radio_from
from tracking.filters.fingerprint.radio_map import build_radio_map
from tracking.filters.fingerprint.renewal import new_scratch
from tracking.filters.fingerprint.state import PARTICLE, TRACK, check, pack, unpack

TAGS_AT_ONCE = 32
MAX_WHEEL_MPS = 50.0
MAX_TIME_S = 1e12


class FingerprintFilter(Filter):
    label = "Signal strength"
    kinds = frozenset({Kind.RSSI, Kind.SPEED, Kind.HEADING})
    default_for = frozenset({Kind.RSSI})

    class Settings(PluginSettings):
        particles: int = Field(
            default=1500,
            ge=100,
            le=20_000,
            title="Particles",
            description="For a tag that moves. One that has settled uses 64.",
        )
        top_speed_mps: float = Field(
            default=5.0,
            ge=0.2,
            le=15,
            title="Top speed (m/s)",
            description="Of the fastest carrier.",
        )
        gain_db: float = Field(
            default=3.0,
            ge=0.1,
            le=20,
            title="Gain spread, dB",
            description="How much a tag's levels typically differ from the survey device's.",
        )
        seed: int = Field(
            default=0, ge=0, le=2**31, title="Seed", description="Of the random numbers."
        )

    def __init__(self, site: Site, settings: Any) -> None:
        super().__init__(site, settings)
        radio = build_radio_map(site)
        self._mapped = np.flatnonzero(np.isfinite(radio.levels_dbm[:, 0, 0]))
        self._radio = radio_from(radio, settings.gain_db)
        # Path loss alone cannot tell which side of a wall a tag is on, so walls would only trap it.
        walls_m = site.walls_m if radio.surveyed.any() else np.empty((0, 4))
        self._floor = build_floor(replace(site, walls_m=walls_m), radio.grid)
        x_m, y_m, _ = site.start_m or (np.nan,) * 3
        start_m = x_m - radio.grid.x_m, y_m - radio.grid.y_m
        self._tags = Tags(usual_height_m(site), float(settings.top_speed_mps), *start_m)
        self._scratch = new_scratch(settings.particles)
        self._clouds = np.zeros((TAGS_AT_ONCE, settings.particles), PARTICLE)
        self._states: dict[int, bytes] = {}  # packed, so that a settled tag takes little memory

    def update(self, readings: Records) -> Records:
        readings = readings[self._usable(readings)]
        readings = readings[np.lexsort((readings["time_s"], readings["tag"]))]
        firsts = np.unique(readings["tag"], return_index=True)[1]
        batches = np.split(readings, firsts[TAGS_AT_ONCE::TAGS_AT_ONCE])
        fixes = np.concatenate([self._run(batch) for batch in batches])
        return fixes[np.argsort(fixes["time_s"], kind="stable")]

    def save_tag(self, tag: int) -> bytes:
        return self._states.get(tag, b"")

    def restore_tag(self, tag: int, state: bytes) -> None:
        self._states.pop(tag, None)
        if state:
            check(state, len(self.site.beacons_m), self.settings.particles)
            self._states[tag] = bytes(state)

    def _usable(self, readings: Records) -> NDArray[np.bool_]:
        kind, value = readings["kind"], readings["value"]
        level = (kind == Kind.RSSI) & (value >= WEAKEST_DBM) & (value <= STRONGEST_DBM)
        return (np.abs(readings["time_s"]) <= MAX_TIME_S) & (
            (level & np.isin(readings["beacon"], self._mapped))
            | ((kind == Kind.SPEED) & (np.abs(value) <= MAX_WHEEL_MPS))
            | ((kind == Kind.HEADING) & (np.abs(value) <= 360))
        )

    def _run(self, readings: Records) -> Records:
        ids, rows = np.unique(readings["tag"], return_inverse=True)
        tracks, clouds = np.zeros(len(ids), TRACK), self._clouds
        for row, tag in enumerate(ids.tolist()):
            if tag in self._states:
                tracks[row : row + 1], cloud = unpack(self._states[tag])
                clouds[row, : len(cloud)].view(np.uint8)[:] = cloud.view(np.uint8)
            else:
                seed = hashlib.sha256(f"{self.settings.seed} {tag}".encode()).digest()[:8]
                tracks["random"][row] = int.from_bytes(seed, "little")
                tracks[["time_s", "wheel_until_s", "compass_until_s"]][row] = -MAX_TIME_S
        fixes = np.empty(len(readings), FIX)
        models = self._floor, self._radio, self._tags, self._scratch
        made = track_levels(readings, rows, tracks, clouds, fixes, *models)
        for row, tag in enumerate(ids.tolist()):
            self._states[tag] = pack(tracks[row : row + 1], clouds[row])
        return fixes[:made]
