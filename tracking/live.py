"""An installation's filter in service: loaded from the database, run on a batch, and saved."""

import logging
from functools import cache

import numpy as np
from django.db import DatabaseError, transaction
from numpy.typing import NDArray

from tracking import beacon_watch
from tracking.contract import FIX, READING, Records
from tracking.handling import stays, trail
from tracking.memory import Memory
from tracking.models import FilterState, Installation
from tracking.sightings import sightings_of
from tracking.sites import StoredSite
from tracking.tracker import Tracker
from tracking.warming import fill_cache_in_background, warm_up
from warehouse import rows
from warehouse.clock import horizon_s
from warehouse.whereabouts import record_sightings

logger = logging.getLogger(__name__)

MOST_LATE_S = 1.0  # two listeners may report one moment this far apart

_warm: dict[int, Memory] = {}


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

    def __init__(self, site: StoredSite) -> None:
        """Raises if the chosen filter cannot be made."""
        self._site, self._installation = site, site.installation
        self.failed_tags: set[int] = set()
        stored = rows.one(FilterState, site.installation.pk)
        self._state = stored or FilterState.objects.create(installation=site.installation)
        if self._state.setup != site.digest:
            self._state.setup, self._state.stamp = site.digest, None
        # Taken out until the commit, so that a batch that is rolled back leaves no trace here.
        warm = _warm.pop(site.installation.pk, None)
        is_usable = warm and self._state.stamp and warm.catch_up(self._state)
        self._memory = warm if warm and is_usable else self._load()
        self._taken = np.empty(0, READING)
        self._set_back_tags: set[int] = set()
        self._fixes = np.empty(0, FIX)
        self._state.error = ""

    def are_late(self, readings: Records) -> NDArray[np.bool_]:
        """Which are older than what their tag's filter has had, and so must be kept from it."""
        tags, which = np.unique(readings["tag"], return_inverse=True)
        found = self._memory.recall_pulses(tags)
        ahead = found["heard_s"] > horizon_s()  # one heard in the future starts afresh
        self._set_back_tags.update(tags[ahead].tolist())
        found["heard_s"][ahead] = 0
        return readings["time_s"] < found["heard_s"][which] - MOST_LATE_S

    def update(self, readings: Records) -> None:
        """Take readings that `are_late` has passed.

        A tag that makes the filter raise goes into `failed_tags`, and harms no other.
        """
        readings = self._site.corrected(readings)
        try:
            self._fixes = self._filtered(readings)
        except Exception as error:
            logger.exception("The filter of %s raised", self._installation)
            self._state.error = f"{type(error).__name__}: {error}"
            self._fixes = self._filtered_tag_by_tag(readings)
        self._taken = readings[~np.isin(readings["tag"], list(self.failed_tags))]

    def save(self) -> None:
        """Write positions and the filter's state, under the warehouse's lock."""
        installation, memory, sightings = (
            self._installation,
            self._memory,
            sightings_of(self._fixes),
        )
        record_sightings(installation.warehouse_id, sightings)
        trail.extend(installation.warehouse_id, sightings, self._taken)
        stays.note(installation, sightings)
        beacon_watch.note(installation, self._site.beacons, self._taken, self._fixes)
        memory.forget_pulses(self._set_back_tags)
        memory.save(
            self._state, self._taken, in_full=bool(self._state.error or self._set_back_tags)
        )
        if not self._state.error:
            transaction.on_commit(lambda: _warm.update({installation.pk: memory}))

    def _load(self) -> Memory:
        installation = self._installation
        tracker = Tracker(self._site.build(), installation.filter, installation.settings)
        return Memory(installation, tracker, self._state)

    def _filtered(self, readings: Records) -> Records:
        tags = set(np.unique(readings["tag"]).tolist())
        self._memory.restore(tags)
        for tag in tags & self._set_back_tags:
            self._memory.tracker.restore_tag(tag, b"")
        return self._memory.tracker.update(readings)

    def _filtered_tag_by_tag(self, readings: Records) -> Records:
        heard, self._memory = self._memory.heard, self._load()
        self._memory.heard, tracker = heard, self._memory.tracker
        parts, tags = [np.empty(0, FIX)], np.unique(readings["tag"]).tolist()
        self._memory.restore(tags)
        for tag in tags:
            before = tracker.save_tag(tag)
            try:
                parts.append(self._filtered(readings[readings["tag"] == tag]))
            except Exception:
                self.failed_tags.add(tag)
                tracker.restore_tag(tag, before)
        return np.sort(np.concatenate(parts), order=["time_s", "tag"])
