"""What every link shares: it hands on its bytes in batches, and says what is wrong with it."""

import logging
import threading
import time
from collections import deque
from collections.abc import Callable
from typing import NamedTuple

from warehouse.errors import OverloadError

logger = logging.getLogger(__name__)

BATCH_S = 0.1
JOIN_S = 0.01  # bytes that arrive this close together share a chunk
MAX_JOINED_BYTES = 64 * 1024
FIRST_REOPEN_S = 0.25
LONGEST_REOPEN_S = 10.0
MAX_BACKLOG_BYTES = 8 * 1024 * 1024
MAX_BACKLOG_CHUNKS = 50_000
SHOW_LOSS_S = 600.0


class Chunk(NamedTuple):
    received_s: float
    data: bytes  # empty: the stream broke here, and what follows does not continue it


Deliver = Callable[[list[Chunk]], None]
Report = Callable[[str], None]


class Outlet:
    """Both callbacks run on the link's thread, and are tried again if they raise.

    `deliver` must store all of a batch or none. `report` is told each change of state: "" when
    all is well, else what is wrong. A full backlog drops its oldest, marks a break there,
    and is reported until `SHOW_LOSS_S` after the rest was stored.
    """

    def __init__(self, source: str, deliver: Deliver, report: Report) -> None:
        self.fault = ""  # the link's own
        self._source = source
        self._deliver = deliver
        self._report = report
        self._chunks: deque[Chunk] = deque()
        self._size_bytes = 0
        self._mid_stream = False
        self._flushed_s = 0.0
        self._delivery_fault = ""
        self._reported: str | None = None
        self._dropped_bytes = 0
        self._show_loss_until_s = 0.0

    def keep_open(self, session: Callable[[], None], stop: threading.Event) -> None:
        """Call `session` again whenever it ends, after a pause that grows while it fails fast."""
        reopen_s = FIRST_REOPEN_S
        while not stop.is_set():
            began_s = time.monotonic()
            session()
            self.mark_break()
            if time.monotonic() - began_s > LONGEST_REOPEN_S:
                reopen_s = FIRST_REOPEN_S
            reopen_at_s = time.monotonic() + reopen_s
            while not stop.wait(BATCH_S) and time.monotonic() < reopen_at_s:
                self.flush()
            reopen_s = min(2 * reopen_s, LONGEST_REOPEN_S)
        if self._size_bytes:
            logger.error("Stopped with %d bytes from %s not stored", self._size_bytes, self._source)

    def take(self, data: bytes = b"", *, whole: bool = False) -> None:
        """Call it often, even with nothing. A `whole` message is joined to no other."""
        if data:
            self._add(data, whole)
        if time.monotonic() - self._flushed_s >= BATCH_S:
            self.flush()

    def mark_break(self) -> None:
        if self._mid_stream:
            self._chunks.append(Chunk(time.time(), b""))
            self._mid_stream = False
        self.flush()

    def flush(self) -> None:
        if self._chunks:
            try:
                self._deliver(list(self._chunks))
            except Exception as error:
                if not self._delivery_fault:
                    logger.exception("Cannot store what %s sends", self._source)
                self._delivery_fault = (
                    str(error)
                    if isinstance(error, OverloadError)
                    else f"Cannot store readings ({type(error).__name__})."
                )
                self._show_loss_until_s = time.monotonic() + SHOW_LOSS_S
            else:
                self._chunks.clear()
                self._size_bytes = 0
                self._delivery_fault = ""
        state = self.fault or self._delivery_fault or self._loss()
        if state != self._reported:
            try:
                self._report(state)
                self._reported = state
            except Exception:
                logger.debug("Cannot report the state of %s", self._source, exc_info=True)
        self._flushed_s = time.monotonic()

    def _loss(self) -> str:
        if time.monotonic() >= self._show_loss_until_s:
            self._dropped_bytes = 0
        if not self._dropped_bytes:
            return ""
        return f"Readings could not be stored, and {self._dropped_bytes:,} bytes were dropped."

    def _add(self, data: bytes, whole: bool) -> None:
        now_s = time.time()
        self._size_bytes += len(data)
        self._mid_stream = True
        last = self._chunks[-1] if self._chunks and not whole else None
        if last and 0 < len(last.data) < MAX_JOINED_BYTES and 0 <= now_s - last.received_s < JOIN_S:
            self._chunks[-1] = Chunk(last.received_s, last.data + data)
        else:
            self._chunks.append(Chunk(now_s, data))

        dropped = None
        while self._size_bytes > MAX_BACKLOG_BYTES or len(self._chunks) > MAX_BACKLOG_CHUNKS:
            dropped = self._chunks.popleft()
            self._size_bytes -= len(dropped.data)
            if not self._dropped_bytes:
                logger.error("Dropping the oldest of what %s has sent", self._source)
            self._dropped_bytes += len(dropped.data)
        if dropped:
            self._show_loss_until_s = time.monotonic() + SHOW_LOSS_S
            self._chunks.appendleft(Chunk(dropped.received_s, b""))
