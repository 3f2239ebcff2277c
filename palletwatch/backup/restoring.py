"""Loading a backup into an empty database, wholly or not at all."""

from collections.abc import Iterator
from contextlib import ExitStack, contextmanager

from django.conf import settings
from django.core.exceptions import ValidationError
from django.db import DatabaseError, connection, transaction
from django.db.migrations.executor import MigrationExecutor
from filelock import FileLock, Timeout

from palletwatch.backup import counters, tables
from palletwatch.backup.archive import Reader
from warehouse.errors import InputError
from warehouse.models import AuditEntry


def load(backup: Reader) -> None:
    """Leaves the database at the backup's migrations, from which it can be migrated on."""
    _refuse_newer(backup)
    try:
        # SQLite can change tables in a transaction only if its checks were off beforehand.
        with _alone(), connection.constraint_checks_disabled(), transaction.atomic():
            if connection.vendor == "postgresql":
                _execute("SET LOCAL statement_timeout = 0")
                _execute("SET LOCAL idle_in_transaction_session_timeout = 0")
            _clear_unused()
            models = _create_tables(backup)
            if connection.vendor == "postgresql":
                _execute("SET CONSTRAINTS ALL DEFERRED")  # migrations leave some immediate
            for name, model in models.items():
                _fill(backup, name, model)
            saved = backup.manifest.tables
            counters.advance({name: saved[name].last_id or 0 for name in saved})
            connection.check_constraints()
            if connection.vendor == "postgresql":
                _execute(f"ANALYZE {', '.join(map(connection.ops.quote_name, models))}")
    except DatabaseError as error:
        raise InputError(f"{backup.path} was not restored: {error}") from error


def _refuse_newer(backup: Reader) -> None:
    known = MigrationExecutor(connection).loader.graph.nodes
    for app, name in backup.manifest.migrations:
        if (app, name) not in known:
            raise InputError(
                f"{backup.path} is from a newer Palletwatch ({backup.manifest.release}): this one"
                f" lacks the migration {app}.{name}. Restore it with that release or a later one."
            )


@contextmanager
def _alone() -> Iterator[None]:
    with ExitStack() as locks:
        try:
            for name in ("serve.lock", "demo.lock", "migrate.lock"):
                locks.enter_context(FileLock(settings.DATA_DIR / name, timeout=0))
        except Timeout as error:
            raise InputError(
                f"Palletwatch is running on {settings.DATA_DIR}. Stop it first."
            ) from error
        if connection.vendor == "postgresql":
            with connection.cursor() as cursor:
                cursor.execute(
                    "SELECT count(*) FROM pg_stat_activity WHERE datname = current_database()"
                    " AND pid <> pg_backend_pid() AND usesysid IS NOT NULL"
                    " AND backend_type IS DISTINCT FROM 'autovacuum worker'"
                )
                [others] = cursor.fetchone()
            if others:
                raise InputError(
                    f"Something is running on this database (other connections: {others})."
                    " Stop the server, the workers and any other client first."
                )
        yield


def _clear_unused() -> None:
    """A server that was started and never used has left tables, and its standard classes."""
    present = set(connection.introspection.table_names())
    own = {*connection.introspection.django_table_names(), "django_migrations"}
    is_used = (
        AuditEntry._meta.db_table in present
        and AuditEntry.objects.exclude(action="hazardclass.created").exists()
    )
    if is_used or present - own:
        raise InputError(
            f"The database {connection.settings_dict['NAME']} is not empty, and is left as it is."
            " Restore into a new PALLETWATCH_DATA folder, or a new PostgreSQL database."
        )
    cascade = " CASCADE" if connection.vendor == "postgresql" else ""
    for name in present:
        _execute(f"DROP TABLE {connection.ops.quote_name(name)}{cascade}")


def _create_tables(backup: Reader) -> dict[str, tables.Model]:
    """Migrations also install the guards. No signal is sent, so no standard rows are added."""
    executor = MigrationExecutor(connection)
    steps = tables.in_order(executor, backup.manifest.migrations)
    models = tables.models_of(executor.migrate([], plan=[(step, False) for step in steps]))
    expected = {name: set(tables.fields_of(model)) for name, model in models.items()}
    saved = {name: set(table.columns) for name, table in backup.manifest.tables.items()}
    for name in sorted({*expected, *saved}):
        if expected.get(name) != saved.get(name):
            raise InputError(f"{backup.path} is damaged: {name} is not as its migrations make it.")
    return models


def _fill(backup: Reader, name: str, model: tables.Model) -> None:
    try:
        if model._base_manager.exists():  # a migration's rows, which the backup has too
            _execute(f"DELETE FROM {connection.ops.quote_name(name)}")
        tables.write(model, backup.manifest.tables[name].columns, backup.rows(name))
    except InputError:
        raise
    except (DatabaseError, ValidationError, ValueError, TypeError, OverflowError) as error:
        for _ in backup.rows(name):
            pass  # damage, which shows at the table's end, is the likelier cause
        raise InputError(f"{backup.path} was not restored. In {name}: {error}") from error


def _execute(statement: str) -> None:
    with connection.cursor() as cursor:
        cursor.execute(statement)
