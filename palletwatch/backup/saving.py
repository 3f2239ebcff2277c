"""Writing one moment of the database to a backup, while others go on writing to it."""

from collections.abc import Iterator
from contextlib import contextmanager
from importlib.metadata import version
from pathlib import Path

from django.db import DatabaseError, connection, transaction
from django.db.migrations.executor import MigrationExecutor
from django.db.migrations.state import ProjectState
from django.utils import timezone

from palletwatch.backup import archive, counters, tables
from warehouse.errors import InputError


def save(path: Path) -> tuple[archive.Manifest, list[str]]:
    """Also returns the tables that were left out, since no installed app has them."""
    try:
        with archive.writing(path) as writer, _snapshot():
            migrations, state = _applied()
            manifest = archive.Manifest(
                archive.FORMAT, version("palletwatch"), timezone.now(), migrations, {}
            )
            last_ids = counters.last_ids()  # on PostgreSQL they may be ahead of the snapshot
            for name, model in tables.models_of(state).items():
                count = writer.add_table(name, tables.read(model))
                columns = list(tables.fields_of(model))
                manifest.tables[name] = archive.Table(columns, count, last_ids.get(name))
            writer.add_manifest(manifest)
            others = {*connection.introspection.table_names()} - {*manifest.tables}
    except DatabaseError as error:
        raise InputError(f"No backup was made. The database failed: {error}") from error
    return manifest, sorted(others - {"django_migrations"})


def _applied() -> tuple[list[tuple[str, str]], ProjectState]:
    """The database may be older than this release: one backs up before an upgrade."""
    executor = MigrationExecutor(connection)
    loader = executor.loader
    for app, name in loader.applied_migrations:
        if app in loader.migrated_apps and (app, name) not in loader.disk_migrations:
            raise InputError(
                f"A newer Palletwatch has migrated this database ({app}.{name})."
                " Back it up with that release."
            )
    steps = tables.in_order(executor, loader.applied_migrations)
    if not steps:
        raise InputError(
            f"The database {connection.settings_dict['NAME']} is empty, so there is nothing to"
            " back up. Check PALLETWATCH_DATA and DATABASE_URL."
        )
    state = ProjectState()
    for step in steps:
        step.mutate_state(state, preserve=False)
    return [(step.app_label, step.name) for step in steps], state


@contextmanager
def _snapshot() -> Iterator[None]:
    if connection.vendor == "postgresql":
        with transaction.atomic(), connection.cursor() as cursor:
            cursor.execute("SET TRANSACTION ISOLATION LEVEL REPEATABLE READ, READ ONLY")
            cursor.execute("SET LOCAL statement_timeout = 0")
            cursor.execute("SET LOCAL idle_in_transaction_session_timeout = 0")
            yield
        return
    with connection.cursor() as cursor:
        cursor.execute("BEGIN DEFERRED")  # `atomic` would lock out every writer
        try:
            yield
        finally:
            cursor.execute("ROLLBACK")
