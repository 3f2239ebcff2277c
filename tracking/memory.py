"""What an installation's filter has learnt: in a worker's memory, and safe in the database.

A tag's state is many times the size of its readings. So a large pass saves only the states that
have waited longest, and puts its readings in a journal. A worker that takes over restores the
saved states and gives the filter the later readings again.
"""

import logging
import uuid
from collections.abc import Collection, Iterable
from itertools import islice
from typing import Any

import numpy as np

from tracking import pulses
from tracking.contract import READING, Records
from tracking.models import FilterState, Installation, JournalEntry, TagState
from tracking.tracker import Tracker
from warehouse import rows

logger = logging.getLogger(__name__)

LEAST_SAVED_TAGS = 16  # in each pass
READINGS_PER_SAVE = 100  # so the journal holds about this many readings of each tag
TRIM_EVERY_PASSES = 4

_PULSE_FIELDS = ("tag", "heard_at", "rate_since_s", "rate_counted", "rate_hz")


class Memory:
    def __init__(self, installation: Installation, tracker: Tracker, state: FilterState) -> None:
        """A `state` with no stamp says that nothing stored fits this tracker."""
        self.tracker = tracker
        self.heard = np.empty(0, pulses.PULSE)  # of the tags that have been recalled
        self._installation_id = installation.pk
        self._journal = JournalEntry.objects.filter(installation=installation)
        self._stamp, self._passes = state.stamp, state.passes
        self._restored: set[int] = set()
        self._unsaved: dict[int, int] = {}  # each tag's first pass that is not in its saved state
        self._journal_from: int | None = None
        if state.stamp:
            tracker.restore_shared(bytes(state.shared))
            self._replay(self._journal.order_by("number").iterator(20))

    def catch_up(self, state: FilterState) -> bool:
        """With the passes of other workers. Returns false if the journal does not hold them all."""
        if state.stamp == self._stamp:
            return state.stamp is not None
        missed = self._journal.filter(number__gt=self._passes).order_by("number")
        stamps = list(missed.values_list("follows", flat=True))
        if stamps[:1] != [self._stamp] or len(stamps) != state.passes - self._passes:
            return False
        self._replay(missed.iterator(20))
        self._stamp, self._passes = state.stamp, state.passes
        return True

    def recall_pulses(self, tags: pulses.Ids) -> Records:
        """A PULSE row for each of these distinct tags."""
        found = pulses.looked_up(self.heard, tags)
        if missing := tags[found["heard_s"] == 0].tolist():
            stored = np.array(self._stored(_PULSE_FIELDS, missing), pulses.PULSE)
            self.heard = pulses.merged(self.heard, stored)
            found = pulses.looked_up(self.heard, tags)
        return found

    def forget_pulses(self, tags: Collection[int]) -> None:
        if tags:
            self.heard = self.heard[~np.isin(self.heard["id"], list(tags))]

    def restore(self, tags: Iterable[int]) -> dict[int, int]:
        """Those not yet in the tracker. Returns the pass in which each of them was saved."""
        new_tags, saved_in = set(tags) - self._restored, {}
        if self._stamp:
            for tag, state, number in self._stored(("tag", "state", "saved_in_pass"), new_tags):
                self.tracker.restore_tag(tag, bytes(state))
                saved_in[tag] = number
        self._restored |= new_tags
        return saved_in

    def save(self, state: FilterState, readings: Records, *, in_full: bool) -> None:
        """End a pass. `in_full` if giving the filter `readings` again would not repeat it."""
        if not self._stamp:
            TagState.objects.filter(installation=self._installation_id).update(state=b"")
            self._journal.delete()
        number, shared = state.passes + 1, self.tracker.save_shared()
        for tag in self._save_pulses(readings):
            self._unsaved.setdefault(tag, number)
        most = LEAST_SAVED_TAGS + len(readings) // READINGS_PER_SAVE
        tags = list(islice(self._unsaved, None if in_full or shared else most))
        self._save_states(tags, number)
        if self._unsaved:
            self._journal.create(
                installation_id=self._installation_id,
                number=number,
                follows=self._stamp,
                readings=readings.tobytes(),
                saved_tags=tags,
            )
            self._journal_from = self._journal_from or number
        oldest = next(iter(self._unsaved.values()), None)
        if self._journal_from != oldest and not (oldest and number % TRIM_EVERY_PASSES):
            self._journal.filter(number__lt=oldest or number).delete()
            self._journal_from = oldest
        self._stamp, self._passes = uuid.uuid4(), number
        state.stamp, state.passes, state.shared = self._stamp, number, shared
        rows.save(state, ["setup", "stamp", "passes", "shared", "error"])

    def _stored(self, names: tuple[str, ...], tags: Iterable[int]) -> list[tuple[Any, ...]]:
        found = rows.select(TagState, ["installation", *names], tag=list(tags))
        return [row[1:] for row in found if row[0] == self._installation_id]

    def _save_pulses(self, readings: Records) -> list[int]:
        heard = pulses.advanced(self.heard, readings["tag"], readings["time_s"])
        self.heard = pulses.merged(self.heard, heard)
        alike = {"installation": self._installation_id, "state": b"", "saved_in_pass": 0}
        columns = {name: [value] * len(heard) for name, value in alike.items()}
        heard_when = rows.by_column(_PULSE_FIELDS, heard.tolist())
        rows.insert(TagState, {**columns, **heard_when}, unique=["installation", "tag"], kept=alike)
        return list(heard["id"].tolist())

    def _save_states(self, tags: list[int], number: int) -> None:
        states = [(self._installation_id, tag, self.tracker.save_tag(tag), number) for tag in tags]
        columns = rows.by_column(["installation", "tag", "state", "saved_in_pass"], states)
        rows.update(TagState, columns, by=["installation", "tag"])
        for tag in tags:
            del self._unsaved[tag]

    def _replay(self, entries: Iterable[JournalEntry]) -> None:
        saved_in: dict[int, int] = {}
        stale_tags: set[int] = set()
        for entry in entries:
            self._journal_from = self._journal_from or entry.number
            readings = np.frombuffer(entry.readings, READING)
            tags = np.unique(readings["tag"]).tolist()
            saved_in |= self.restore(tags)
            stale_tags.update(tags)
            behind = [tag for tag in tags if saved_in.get(tag, 0) < entry.number]
            try:
                self.tracker.update(readings[np.isin(readings["tag"], behind)])
            except Exception:
                logger.exception("The filter refused readings that it once took")
                for tag in behind:
                    self.tracker.restore_tag(tag, b"")
            for tag in behind:
                self._unsaved.setdefault(tag, entry.number)
            for tag in entry.saved_tags:
                self._unsaved.pop(tag, None)
        self.forget_pulses(stale_tags)
