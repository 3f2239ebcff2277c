"""Locks that last until the transaction ends.

To rule out deadlock they are taken in the order of `Lock`. SQLite needs none, since its
transactions run one at a time.
"""

from enum import IntEnum

from django.db import connection


class Lock(IntEnum):
    TRACKER = 1  # one installation's filter
    JUDGE = 2  # one warehouse's rules
    AUDIT = 3  # the head of the trail, and so every edit
    WAREHOUSE = 4  # one warehouse's whereabouts and their feed of changes
    INBOX = 5  # appending to one installation's inbox
    EVENTS = 6  # the next number in the stock book
    JOBS = 7  # claiming a job
    PRUNING = 8  # one warehouse's history of places


def hold(lock: Lock, key: int = 0) -> None:
    _ask("pg_advisory_xact_lock", lock, key)


def try_to_hold(lock: Lock, key: int) -> bool:
    return _ask("pg_try_advisory_xact_lock", lock, key)


def _ask(function: str, lock: Lock, key: int) -> bool:
    assert connection.in_atomic_block, "a lock outside a transaction would end at once"
    if connection.vendor != "postgresql":
        return True
    with connection.cursor() as cursor:
        cursor.execute(f"SELECT {function}(%s::int, %s::int)", [int(lock), key % 2**31])
        return bool(cursor.fetchone()[0])
