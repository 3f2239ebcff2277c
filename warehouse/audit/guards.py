"""The database triggers that keep a table append-only. Migrations install them."""

from typing import NamedTuple

from django.db.backends.base.base import BaseDatabaseWrapper


class Guarded(NamedTuple):
    table: str
    prefix: str  # of its triggers' names
    refusal: str
    unique_columns: tuple[str, ...] = ("sequence",)


TRAIL = Guarded("warehouse_auditentry", "audit", "the audit trail is append-only")
EVENTS = Guarded(
    "warehouse_stockevent",
    "events",
    "stock events are append-only",
    ("sequence", "uid", "corrects_id"),
)


def _triggers(vendor: str, guarded: Guarded) -> dict[str, str]:
    table, prefix, refusal, unique_columns = guarded
    if vendor == "postgresql":
        return {
            f"{prefix}_no_change": f"BEFORE UPDATE OR DELETE OR TRUNCATE ON {table}"
            f" FOR EACH STATEMENT EXECUTE FUNCTION {prefix}_refuse()"
        }
    clash = " OR ".join(f"{column} = NEW.{column}" for column in unique_columns)
    return {
        f"{prefix}_no_{name}": f"{when} BEGIN SELECT RAISE(ABORT, '{refusal}'); END"
        for name, when in {
            "update": f"BEFORE UPDATE ON {table}",
            "delete": f"BEFORE DELETE ON {table}",
            # INSERT OR REPLACE deletes the old row without firing a delete trigger.
            "replace": f"BEFORE INSERT ON {table}"
            f" WHEN EXISTS (SELECT 1 FROM {table} WHERE {clash})",
        }.items()
    }


def install(connection: BaseDatabaseWrapper, guarded: Guarded = TRAIL) -> None:
    remove(connection, guarded)
    with connection.cursor() as cursor:
        if connection.vendor == "postgresql":
            cursor.execute(
                f"CREATE OR REPLACE FUNCTION {guarded.prefix}_refuse() RETURNS trigger"
                " LANGUAGE plpgsql AS"
                f" $$ BEGIN RAISE restrict_violation USING MESSAGE = '{guarded.refusal}'; END $$"
            )
        for name, definition in _triggers(connection.vendor, guarded).items():
            cursor.execute(f"CREATE TRIGGER {name} {definition}")


def remove(connection: BaseDatabaseWrapper, guarded: Guarded = TRAIL) -> None:
    on_table = f" ON {guarded.table}" if connection.vendor == "postgresql" else ""
    with connection.cursor() as cursor:
        for name in _triggers(connection.vendor, guarded):
            cursor.execute(f"DROP TRIGGER IF EXISTS {name}{on_table}")


def missing(connection: BaseDatabaseWrapper, guarded: Guarded = TRAIL) -> list[str]:
    if connection.vendor == "postgresql":
        query = "SELECT tgname FROM pg_trigger WHERE tgrelid = %s::regclass AND tgenabled <> 'D'"
    else:
        query = "SELECT name FROM sqlite_master WHERE type = 'trigger' AND tbl_name = %s"
    with connection.cursor() as cursor:
        cursor.execute(query, [guarded.table])
        present = {name for (name,) in cursor.fetchall()}
    return sorted(_triggers(connection.vendor, guarded).keys() - present)
