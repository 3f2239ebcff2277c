"""The counters that hand out ids.

The highest id in a table will not do for one: the trail and the history name deleted things by
id, and an inbox whose ids fell behind its cursor would never be tracked.
"""

from collections.abc import Iterator, Mapping
from contextlib import contextmanager

from django.db import connection

_OWNED_SEQUENCES = """
    SELECT owner.relname, counter.oid FROM pg_class counter
    JOIN pg_depend ON objid = counter.oid AND classid = 'pg_class'::regclass
        AND refclassid = 'pg_class'::regclass AND deptype IN ('a', 'i')
    JOIN pg_class owner ON owner.oid = refobjid
    WHERE counter.relkind = 'S' AND pg_table_is_visible(owner.oid)
"""


def last_ids() -> dict[str, int]:
    """By table, for those that have handed one out."""
    with connection.cursor() as cursor:
        if connection.vendor == "postgresql":
            cursor.execute(
                f"SELECT relname, pg_sequence_last_value(oid) FROM ({_OWNED_SEQUENCES}) AS owned"
            )
        elif cursor.execute(
            "SELECT 1 FROM sqlite_master WHERE name = 'sqlite_sequence'"
        ).fetchall():
            cursor.execute("SELECT name, seq FROM sqlite_sequence")
        return {table: last_id for table, last_id in cursor.fetchall() if last_id}


def advance(wanted: Mapping[str, int]) -> None:
    """No counter is ever set back."""
    reached = last_ids()
    with connection.cursor() as cursor:
        for table, last_id in wanted.items():
            if last_id <= reached.get(table, 0):
                continue
            if connection.vendor == "postgresql":
                cursor.execute(
                    f"SELECT setval(oid, %s) FROM ({_OWNED_SEQUENCES}) AS owned WHERE relname = %s",
                    [last_id, table],
                )
            else:
                cursor.execute("DELETE FROM sqlite_sequence WHERE name = %s", [table])
                cursor.execute("INSERT INTO sqlite_sequence VALUES (%s, %s)", [table, last_id])


@contextmanager
def kept() -> Iterator[None]:
    """A migration on SQLite alters a table by copying it, which loses its counter."""
    before = last_ids() if connection.vendor == "sqlite" else {}
    try:
        yield
    finally:
        if before:
            tables = connection.introspection.table_names()
            advance({table: before[table] for table in tables if table in before})
