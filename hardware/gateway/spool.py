"""The chunks that the server has yet to confirm, in a file that outlives a crash.

A small computer's wall clock may be wrong and may jump, so arrivals are timed by its monotonic
clock. Each run keeps its `origin_s`: what the server's clock read when that clock read zero.
"""

import json
import sqlite3
import threading
import time
import uuid
from collections.abc import Sequence
from pathlib import Path
from typing import Any, NamedTuple

from hardware.outlet import Chunk
from warehouse.errors import InputError

ROW_BYTES = 64  # what a chunk costs beyond its data
MAX_BATCH_CHUNKS = 2000
CLOCK_SLACK_S = 1.0

_SCHEMA = """
PRAGMA locking_mode = EXCLUSIVE;
PRAGMA journal_mode = WAL;
PRAGMA synchronous = NORMAL;
CREATE TABLE IF NOT EXISTS runs (id INTEGER PRIMARY KEY, name TEXT, boot TEXT, origin_s REAL);
CREATE TABLE IF NOT EXISTS chunks (
    id INTEGER PRIMARY KEY AUTOINCREMENT, run INTEGER, ticks_s REAL, wall_s REAL, data BLOB);
CREATE TABLE IF NOT EXISTS setup (id INTEGER PRIMARY KEY, json TEXT);
DELETE FROM runs WHERE id < (SELECT max(id) FROM runs) AND id NOT IN (SELECT run FROM chunks);
"""


class Batch(NamedTuple):
    run: str
    first_number: int  # the rest follow without a gap
    chunks: list[Chunk]  # timed by the server's clock


def boot_name() -> str:
    try:
        return Path("/proc/sys/kernel/random/boot_id").read_text()
    except OSError:
        return uuid.uuid4().hex


class Spool:
    """When full it drops the oldest. One thread may append while another sends."""

    def __init__(self, path: Path, limit_bytes: int) -> None:
        self.dropped_bytes = 0
        self._limit_bytes = limit_bytes
        self._lock = threading.Lock()
        self._boot, self._opened_s = boot_name(), time.monotonic()
        try:
            path.parent.mkdir(mode=0o700, parents=True, exist_ok=True)
            self._db = sqlite3.connect(path, timeout=0, check_same_thread=False)
            self._db.executescript(_SCHEMA)
            with self._db:
                add = "INSERT INTO runs (name, boot, origin_s) VALUES (?, ?, ?)"
                run = (uuid.uuid4().hex, self._boot, self._origin_s())
                self._run = self._db.execute(add, run).lastrowid
            self._size_bytes = self._bytes_up_to(2**63 - 1)
        except (OSError, sqlite3.Error) as error:
            cause = "another gateway is using it" if "is locked" in str(error) else error
            raise InputError(f"Cannot open the spool {path}: {cause}.") from error

    def close(self) -> None:
        self._db.close()

    def append(self, chunks: Sequence[Chunk]) -> None:
        ticks_s, wall_s = time.monotonic(), time.time()
        # A chunk has waited moments at most, unless the wall clock jumped meanwhile.
        rows = [
            (self._run, ticks_s - min(max(wall_s - at_s, 0), 60), at_s, data)
            for at_s, data in chunks
        ]
        with self._lock:
            size_bytes = self._size_bytes + sum(len(data) + ROW_BYTES for _, data in chunks)
            dropped_bytes = 0
            with self._db:
                self._db.executemany("INSERT INTO chunks VALUES (NULL, ?, ?, ?, ?)", rows)
                while size_bytes - dropped_bytes > self._limit_bytes:
                    dropped_bytes += self._remove_up_to(self._one("SELECT min(id) FROM chunks"))
            self._size_bytes = size_bytes - dropped_bytes
            self.dropped_bytes += dropped_bytes

    def oldest(self, limit_bytes: int) -> Batch | None:
        """Call `set_clock` first."""
        with self._lock:
            first = self._one("SELECT min(id) FROM chunks")
            if first is None:
                return None
            run = self._one("SELECT run FROM chunks WHERE id = ?", first)
            name = self._one("SELECT name FROM runs WHERE id = ?", run)
            origin_s = self._one("SELECT origin_s FROM runs WHERE id = ?", run)
            now_origin_s = self._origin_s()
            chunks: list[Chunk] = []
            query = "SELECT ticks_s, wall_s, data FROM chunks WHERE id BETWEEN ? AND ? AND run = ?"
            rows = self._db.execute(query, (first, first + MAX_BATCH_CHUNKS - 1, run))
            for ticks_s, wall_s, data in rows:
                limit_bytes -= len(data) + ROW_BYTES
                if chunks and limit_bytes < 0:
                    break
                if origin_s is None:  # an earlier boot that never reached the server
                    guess_s = time.monotonic() - (time.time() - wall_s)
                    chunks.append(Chunk(now_origin_s + min(guess_s, self._opened_s), data))
                else:
                    chunks.append(Chunk(origin_s + ticks_s, data))
            rows.close()
            return Batch(name, first, chunks)

    def confirm(self, batch: Batch) -> None:
        with self._lock:
            with self._db:
                freed_bytes = self._remove_up_to(batch.first_number + len(batch.chunks) - 1)
            self._size_bytes -= freed_bytes

    def set_clock(self, server_s: float) -> None:
        """A slow answer makes the server's clock seem behind, so the quickest answer counts."""
        origin_s = server_s - time.monotonic()
        with self._lock, self._db:
            known_s = self._origin_s()
            if known_s is None or not known_s - CLOCK_SLACK_S < origin_s <= known_s:
                update = "UPDATE runs SET origin_s = ? WHERE boot = ?"
                self._db.execute(update, (origin_s, self._boot))

    def setup(self) -> dict[str, Any] | None:
        """The driver and settings that the server last named."""
        with self._lock:
            return json.loads(self._one("SELECT json FROM setup") or "null")

    def keep_setup(self, setup: dict[str, Any]) -> None:
        if setup != self.setup():
            with self._lock, self._db:
                self._db.execute("REPLACE INTO setup VALUES (1, ?)", [json.dumps(setup)])

    def _origin_s(self) -> Any:
        return self._one("SELECT max(origin_s) FROM runs WHERE boot = ?", self._boot)

    def _bytes_up_to(self, number: int) -> int:
        query = "SELECT total(length(data) + ?) FROM chunks WHERE id <= ?"
        return int(self._one(query, ROW_BYTES, number))

    def _remove_up_to(self, number: int) -> int:
        freed_bytes = self._bytes_up_to(number)
        self._db.execute("DELETE FROM chunks WHERE id <= ?", [number])
        return freed_bytes

    def _one(self, query: str, *values: Any) -> Any:
        rows = self._db.execute(query, values).fetchall()
        return rows[0][0] if rows else None
