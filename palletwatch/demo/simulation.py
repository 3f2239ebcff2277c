"""Runs the scenario against the clock, and hands its devices' bytes to the inbox."""

import json
import logging
import secrets
import threading
import time
from collections import defaultdict
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from django import db
from django.db import transaction

from hardware import inbox
from hardware.models import Connection
from hardware.serial_line import Chunk
from palletwatch.demo import records
from palletwatch.demo.choices import DEFAULT
from palletwatch.demo.devices import REPORTS, Devices
from palletwatch.demo.forklift import TICK_S
from palletwatch.demo.rigs import RIGS
from palletwatch.demo.scenario import Scenario

logger = logging.getLogger(__name__)

DELIVERY_S = 0.4
MAX_CATCH_UP_S = 10.0  # after a longer pause, such as a laptop's sleep, that time is skipped


class Simulation:
    """It knows no record but its connections, so edits change the books and never the truth."""

    def __init__(self, folder: Path, hardware: str = DEFAULT, seed: int | None = None) -> None:
        """Sets the demo up if this is its first start."""
        self._path = folder / "demo-truth.json"
        ids = records.connection_ids()
        seed = secrets.randbits(32) if seed is None else seed
        self._rig = rig = RIGS[hardware](seed)
        self._saved = {} if ids is None or rig.needs_start else _read_spot_names(self._path)
        self.scenario = Scenario(seed, self._saved, rig.fleet)
        self._devices = Devices(self.scenario, rig)
        self._connection_ids = ids or records.create(self.scenario, rig, self._devices.links)
        if ids and REPORTS.name not in ids:
            ids[REPORTS.name] = records.connection_for(REPORTS)
        if ids and rig.needs_start:
            records.forget_tracks(ids.values())
        self._waiting: defaultdict[int, list[Chunk]] = defaultdict(list)
        self._clock_s = 0.0

    @contextmanager
    def running(self) -> Iterator[None]:
        """Every tag has been heard on entry, so a pipeline started inside finds none silent."""
        self.advance_to(time.time())
        self.deliver()
        stop = threading.Event()
        thread = threading.Thread(target=self._run, args=(stop,), daemon=True)
        thread.start()
        try:
            yield
        finally:
            stop.set()
            thread.join()

    def _run(self, stop: threading.Event) -> None:
        while not stop.wait(DELIVERY_S):
            self.advance_to(time.time())
            try:
                self.deliver()
                self._save()
            except (db.Error, OSError):
                logger.exception("The simulator could not write, and will try again")
                db.connection.close()
        db.connection.close()

    def advance_to(self, now_s: float) -> None:
        """The first call, like one after a long pause, has every tag report."""
        if abs(now_s - self._clock_s) > MAX_CATCH_UP_S:
            self._roll_call(now_s)
        while self._clock_s + TICK_S <= now_s:
            self._clock_s += TICK_S
            self.scenario.tick()
            self._emit(self._clock_s)

    def _roll_call(self, now_s: float) -> None:
        self._clock_s = now_s
        for ticks_ago in reversed(range(round(self._rig.roll_call_s / TICK_S))):
            self._emit(now_s - ticks_ago * TICK_S, every_tag=True)

    def _emit(self, time_s: float, *, every_tag: bool = False) -> None:
        for name, data in self._devices.emit(time_s, every_tag=every_tag).items():
            self._waiting[self._connection_ids[name]].append(Chunk(received_s=time_s, data=data))

    def deliver(self) -> None:
        with transaction.atomic():
            for connection in Connection.objects.filter(pk__in=list(self._waiting), enabled=True):
                inbox.receive(connection, self._waiting[connection.pk])
        self._waiting.clear()

    def _save(self) -> None:
        if (spot_names := self.scenario.spot_names() | self.scenario.carried()) != self._saved:
            draft = self._path.with_suffix(".tmp")
            draft.write_text(json.dumps(spot_names))
            draft.replace(self._path)
            self._saved = spot_names


def _read_spot_names(path: Path) -> dict[str, str]:
    """Without a readable file, the pallets are back where they stood on the first day."""
    try:
        return {sscc: str(name) for sscc, name in json.loads(path.read_bytes()).items()}
    except (OSError, ValueError, AttributeError):
        return {}
