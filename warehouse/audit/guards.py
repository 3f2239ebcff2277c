"""The database triggers that keep the audit trail append-only. Migrations install them."""

from django.db.backends.base.base import BaseDatabaseWrapper

_TABLE = "warehouse_auditentry"
_REFUSAL = "the audit trail is append-only"

_TRIGGERS = {
    "sqlite": {
        name: f"{when} BEGIN SELECT RAISE(ABORT, '{_REFUSAL}'); END"
        for name, when in {
            "audit_no_update": f"BEFORE UPDATE ON {_TABLE}",
            "audit_no_delete": f"BEFORE DELETE ON {_TABLE}",
            # INSERT OR REPLACE deletes the old row without firing a delete trigger.
            "audit_no_replace": f"BEFORE INSERT ON {_TABLE}"
            f" WHEN EXISTS (SELECT 1 FROM {_TABLE} WHERE sequence = NEW.sequence)",
        }.items()
    },
    "postgresql": {
        "audit_no_change": f"BEFORE UPDATE OR DELETE OR TRUNCATE ON {_TABLE}"
        " FOR EACH STATEMENT EXECUTE FUNCTION audit_refuse()"
    },
}


def install(connection: BaseDatabaseWrapper) -> None:
    remove(connection)
    with connection.cursor() as cursor:
        if connection.vendor == "postgresql":
            cursor.execute(
                "CREATE OR REPLACE FUNCTION audit_refuse() RETURNS trigger LANGUAGE plpgsql AS"
                f" $$ BEGIN RAISE restrict_violation USING MESSAGE = '{_REFUSAL}'; END $$"
            )
        for name, definition in _TRIGGERS[connection.vendor].items():
            cursor.execute(f"CREATE TRIGGER {name} {definition}")


def remove(connection: BaseDatabaseWrapper) -> None:
    on_table = f" ON {_TABLE}" if connection.vendor == "postgresql" else ""
    with connection.cursor() as cursor:
        for name in _TRIGGERS[connection.vendor]:
            cursor.execute(f"DROP TRIGGER IF EXISTS {name}{on_table}")


def missing(connection: BaseDatabaseWrapper) -> list[str]:
    if connection.vendor == "postgresql":
        query = "SELECT tgname FROM pg_trigger WHERE tgrelid = %s::regclass AND tgenabled <> 'D'"
    else:
        query = "SELECT name FROM sqlite_master WHERE type = 'trigger' AND tbl_name = %s"
    with connection.cursor() as cursor:
        cursor.execute(query, [_TABLE])
        return sorted(_TRIGGERS[connection.vendor].keys() - {name for (name,) in cursor.fetchall()})
