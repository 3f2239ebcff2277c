"""An installation's filter in service: loaded from the database, run on a batch, and saved."""

import logging
import uuid
from dataclasses import dataclass, field
from datetime import UTC, datetime
from functools import cache

import numpy as np
from django.db import DatabaseError, transaction

from tracking.contract import FIX, Records
from tracking.models import FilterState, Installation, TagState
from tracking.sightings import sightings_of
from tracking.sites import StoredSite
from tracking.tracker import Tracker
from tracking.warming import fill_cache_in_background, warm_up
from warehouse.whereabouts import record_sightings

logger = logging.getLogger(__name__)


@dataclass
class _Warm:
    """A tracker kept between batches, good for as long as nobody else has saved."""

    tracker: Tracker
    stamp: uuid.UUID | None
    restored_tags: set[int] = field(default_factory=set)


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
        self.failed_tags: set[int] = set()
        stored = FilterState.objects.filter(installation=installation).first()
        self._state = stored if stored and stored.setup == self._setup else None
        # Taken out until the commit, so that a batch that is rolled back leaves no trace here.
        warm = _warm.pop(installation.pk, None)
        is_current = warm and self._state and warm.stamp == self._state.stamp
        self._warm = warm if warm and is_current else self._load()
        self._heard_s: dict[int, float] = {}
        self._fixes = np.empty(0, FIX)
        self._error = ""

    def update(self, readings: Records) -> None:
        """A tag that makes the filter raise goes into `failed_tags`, and harms no other."""
        try:
            self._fixes = self._filtered(readings)
        except Exception as error:
            logger.exception("The filter of %s raised", self._installation)
            self._error = f"{type(error).__name__}: {error}"
            self._fixes = self._filtered_tag_by_tag(readings)
        good = readings[~np.isin(readings["tag"], list(self.failed_tags))]
        good = np.sort(good[["time_s", "tag"]], order="time_s")
        self._heard_s = dict(zip(good["tag"].tolist(), good["time_s"].tolist(), strict=True))

    def save(self) -> None:
        """Write positions and the filter's state, under the warehouse's lock."""
        installation, tracker = self._installation, self._warm.tracker
        record_sightings(installation.warehouse_id, sightings_of(self._fixes))
        if self._state is None:
            installation.tag_states.update(state=b"")
        states = [
            TagState(
                installation=installation,
                tag_id=tag,
                heard_at=datetime.fromtimestamp(heard_s, UTC),
                state=tracker.save_tag(tag),
            )
            for tag, heard_s in self._heard_s.items()
        ]
        TagState.objects.bulk_create(
            states,
            update_conflicts=True,
            unique_fields=["installation", "tag"],
            update_fields=["heard_at", "state"],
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

    def _filtered(self, readings: Records) -> Records:
        new_tags = set(readings["tag"].tolist()) - self._warm.restored_tags
        if new_tags and self._state:
            stored = self._installation.tag_states.filter(tag__in=new_tags)
            for tag, state in stored.values_list("tag", "state"):
                self._warm.tracker.restore_tag(tag, bytes(state))
        self._warm.restored_tags |= new_tags
        return self._warm.tracker.update(readings)

    def _filtered_tag_by_tag(self, readings: Records) -> Records:
        self._warm = self._load()
        parts = [np.empty(0, FIX)]
        for tag in np.unique(readings["tag"]).tolist():
            try:
                parts.append(self._filtered(readings[readings["tag"] == tag]))
            except Exception:
                self.failed_tags.add(tag)
        return np.sort(np.concatenate(parts), order=["time_s", "tag"])
