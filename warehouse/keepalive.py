"""Has PostgreSQL end the transaction of a frozen process, and so free its locks.

The server ends a session that falls silent inside a transaction. A thread keeps those of a running
process from falling silent, so a pass or an import may take as long as it needs.
"""

import os
import threading
import time
from contextlib import suppress
from functools import cache
from typing import Any
from weakref import WeakSet

import psycopg
from psycopg.pq import TransactionStatus

FROZEN_AFTER_S = 10
PING_EVERY_S = 1.0


def watch(connection: Any, **_: Any) -> None:
    """Receives `connection_created`, which a pool sends each time that it lends a connection."""
    if connection.vendor == "postgresql":
        _keeper(os.getpid()).add(connection.connection)


class _Keeper:
    def __init__(self) -> None:
        self._sessions: WeakSet[psycopg.Connection[Any]] = WeakSet()
        self._lock = threading.Lock()
        threading.Thread(target=self._run, name="keepalive", daemon=True).start()

    def add(self, session: psycopg.Connection[Any]) -> None:
        if session not in self._sessions:
            # The second is for a process that freezes while a large result is sent to it.
            session.execute(
                f"SET idle_in_transaction_session_timeout = '{FROZEN_AFTER_S}s';"
                f"SET tcp_user_timeout = '{FROZEN_AFTER_S}s'"
            )
            with self._lock:
                self._sessions.add(session)

    def _run(self) -> None:
        while True:
            time.sleep(PING_EVERY_S)
            self._ping_all()

    def _ping_all(self) -> None:
        with self._lock:
            sessions = list(self._sessions)
        for session in sessions:
            if session.lock.acquire(blocking=False):  # else it is in use, and so not silent
                try:
                    _ping(session)
                finally:
                    session.lock.release()


def _ping(session: psycopg.Connection[Any]) -> None:
    """Below `execute`, which would begin a transaction if the last had just ended."""
    with suppress(psycopg.Error):  # its owner meets the same fault at its next statement
        if session.pgconn.transaction_status == TransactionStatus.INTRANS:
            session.pgconn.exec_(b"")


@cache
def _keeper(_pid: int) -> _Keeper:
    """One for each process, since no thread outlives a fork."""
    return _Keeper()
