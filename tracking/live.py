"""An installation's filter in service: loaded from the database, run on a batch, and saved."""

import logging
import uuid
from dataclasses import dataclass, field, replace
from datetime import UTC, datetime
from functools import cache

import numpy as np
from django.db import DatabaseError, transaction
from numpy.typing import NDArray

from tracking import beacon_watch, pulses
from tracking.contract import FIX, READING, Records
from tracking.handling import stays, trail
from tracking.models import FilterState, Installation, TagState
from tracking.sightings import sightings_of
from tracking.sites import StoredSite
from tracking.tracker import Tracker
from tracking.warming import fill_cache_in_background, warm_up
from warehouse.clock import horizon_s
from warehouse.whereabouts import record_sightings

logger = logging.getLogger(__name__)

MOST_LATE_S = 1.0  # two listeners may report one moment this far apart

_RATE_FIELDS = ("rate_since_s", "rate_counted", "rate_hz")


@dataclass
class _Warm:
    """A tracker kept between batches, good for as long as nobody else has saved."""

    tracker: Tracker
    stamp: uuid.UUID | None
    restored_tags: set[int] = field(default_factory=set)
    heard: Records = field(default_factory=lambda: np.empty(0, pulses.PULSE))


_warm: dict[int, _Warm] = {}


@cache
def prepare_filters() -> None:
    """Compile the filters in use now, and the others meanwhile."""
    try:
        chosen = list(Installation.objects.values_list("filter", flat=True))
    except DatabaseError:  # a worker may be up before the database is
        chosen = []
    warm_up(chosen)
    fill_cache_in_background()


class LiveFilter:
    """Use once, in one transaction that holds the installation: `update`, then `save`."""

    def __init__(self, installation: Installation) -> None:
        """Raises if the chosen filter cannot be made."""
        self._installation = installation
        self._site = StoredSite(installation)
        self._setup = self._site.digest
        self.beacon_rows = self._site.beacon_rows
        self.beacon_ids = {beacon.name.casefold(): beacon.pk for beacon in self._site.beacons}
        self.failed_tags: set[int] = set()
        stored = FilterState.objects.filter(installation=installation).first()
        self._state = stored if stored and stored.setup == self._setup else None
        # Taken out until the commit, so that a batch that is rolled back leaves no trace here.
        warm = _warm.pop(installation.pk, None)
        is_current = warm and self._state and warm.stamp == self._state.stamp
        self._warm = warm if warm and is_current else self._load()
        self._taken = np.empty(0, READING)
        self._set_back_tags: set[int] = set()
        self._fixes = np.empty(0, FIX)
        self._error = ""

    def are_late(self, readings: Records) -> NDArray[np.bool_]:
        """Which are older than what their tag's filter has had, and so must be kept from it."""
        self._recall(readings)
        heard_s = pulses.looked_up(self._warm.heard, readings["tag"])["heard_s"]
        return readings["time_s"] < heard_s - MOST_LATE_S

    def update(self, readings: Records) -> None:
        """A tag that makes the filter raise goes into `failed_tags`, and harms no other."""
        readings = self._site.corrected(readings)
        self._recall(readings)
        try:
            self._fixes = self._filtered(readings)
        except Exception as error:
            logger.exception("The filter of %s raised", self._installation)
            self._error = f"{type(error).__name__}: {error}"
            self._fixes = self._filtered_tag_by_tag(readings)
        self._taken = readings[~np.isin(readings["tag"], list(self.failed_tags))]

    def save(self) -> None:
        """Write positions and the filter's state, under the warehouse's lock."""
        installation, tracker = self._installation, self._warm.tracker
        sightings = sightings_of(self._fixes)
        record_sightings(installation.warehouse_id, sightings)
        trail.extend(sightings, self._taken)
        stays.note(installation, sightings)
        if self._state is None:
            installation.tag_states.update(state=b"")
        beacon_watch.note(installation, self._site.beacons, self._taken, self._fixes)
        heard = pulses.advanced(self._warm.heard, self._taken["tag"], self._taken["time_s"])
        self._warm.heard = pulses.merged(self._warm.heard, heard)
        states = [
            TagState(
                installation=installation,
                tag_id=tag,
                heard_at=datetime.fromtimestamp(heard_s, UTC),
                state=tracker.save_tag(tag),
                rate_since_s=since_s,
                rate_counted=counted,
                rate_hz=rate_hz,
            )
            for tag, heard_s, since_s, counted, rate_hz in heard.tolist()
        ]
        TagState.objects.bulk_create(
            states,
            update_conflicts=True,
            unique_fields=["installation", "tag"],
            update_fields=["heard_at", "state", *_RATE_FIELDS],
        )
        self._warm.stamp = uuid.uuid4()
        FilterState(
            installation=installation,
            setup=self._setup,
            stamp=self._warm.stamp,
            shared=tracker.save_shared(),
            error=self._error,
        ).save()
        if not self._error:
            transaction.on_commit(lambda: _warm.update({installation.pk: self._warm}))

    def _load(self) -> _Warm:
        installation = self._installation
        tracker = Tracker(self._site.build(), installation.filter, installation.settings)
        if self._state:
            tracker.restore_shared(bytes(self._state.shared))
        return _Warm(tracker, None)

    def _recall(self, readings: Records) -> None:
        """Find when these tags were last heard. One heard in the future starts afresh."""
        tags = np.unique(readings["tag"])
        missing = np.setdiff1d(tags, self._warm.heard["id"], assume_unique=True)
        if len(missing):
            states = self._installation.tag_states.filter(tag__in=missing.tolist())
            stored = states.values_list("tag", "heard_at", *_RATE_FIELDS)
            rows = [(tag, at.timestamp(), *rate) for tag, at, *rate in stored]
            self._warm.heard = pulses.merged(self._warm.heard, np.array(rows, pulses.PULSE))
        found = pulses.looked_up(self._warm.heard, tags)
        ahead = found["heard_s"] > horizon_s()
        self._set_back_tags.update(tags[ahead].tolist())
        found[ahead] = pulses.looked_up(found[:0], tags[ahead])
        self._warm.heard = pulses.merged(self._warm.heard, found)

    def _filtered(self, readings: Records) -> Records:
        tags = set(readings["tag"].tolist())
        new_tags = tags - self._warm.restored_tags
        if new_tags and self._state:
            stored = self._installation.tag_states.filter(tag__in=new_tags)
            for tag, state in stored.values_list("tag", "state"):
                self._warm.tracker.restore_tag(tag, bytes(state))
        for tag in tags & self._set_back_tags:
            self._warm.tracker.restore_tag(tag, b"")
        self._warm.restored_tags |= new_tags
        return self._warm.tracker.update(readings)

    def _filtered_tag_by_tag(self, readings: Records) -> Records:
        self._warm = replace(self._load(), heard=self._warm.heard)
        parts = [np.empty(0, FIX)]
        for tag in np.unique(readings["tag"]).tolist():
            try:
                parts.append(self._filtered(readings[readings["tag"] == tag]))
            except Exception:
                self.failed_tags.add(tag)
        return np.sort(np.concatenate(parts), order=["time_s", "tag"])
