"""Starting Django, for the commands that need the database."""

import logging
import os
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress

import django
from django.conf import settings
from django.core.exceptions import ImproperlyConfigured
from django.core.management import call_command
from django.db import Error, OperationalError, ProgrammingError, connection
from django.db.migrations.executor import MigrationExecutor
from filelock import FileLock

from palletwatch import heartbeat, logs
from palletwatch.backup import counters
from warehouse.errors import InputError

logger = logging.getLogger(__name__)

POLL_S = 0.5
MIGRATION_LOCK = (0, 0)  # `warehouse.locks` counts from 1


def start_django() -> None:
    os.environ.setdefault("DJANGO_SETTINGS_MODULE", "palletwatch.settings")
    django.setup()
    if settings.ENVIRONMENT.log_format == "json":
        logs.log_strays()
    try:
        connection.ensure_connection()
    except OperationalError as error:
        raise InputError(f"Cannot open the database: {error}") from error
    except ProgrammingError as error:
        raise InputError(f"DATABASE_URL: {str(error).strip()}.") from error
    except ImproperlyConfigured as error:
        raise InputError(
            "DATABASE_URL: must end in a database name of at most 63 characters."
        ) from error


def migrate() -> None:
    with FileLock(settings.DATA_DIR / "migrate.lock"), _alone_in_the_database(), counters.kept():
        call_command("migrate", verbosity=0, interactive=False, skip_checks=True)


@contextmanager
def _alone_in_the_database() -> Iterator[None]:
    """Servers that share a database need not share a data folder."""
    if connection.vendor != "postgresql":
        yield
        return
    # Polled: an index that is built concurrently would wait for a blocked statement, for ever.
    if not _ask("pg_try_advisory_lock"):
        logger.warning("Waiting for another server to migrate the database")
        while not _ask("pg_try_advisory_lock"):
            time.sleep(POLL_S)
    try:
        yield
    finally:
        if connection.is_usable():
            _ask("pg_advisory_unlock")


def _ask(function: str) -> bool:
    with connection.cursor() as cursor:
        cursor.execute(f"SELECT {function}(%s::int, %s::int)", MIGRATION_LOCK)
        return bool(cursor.fetchone()[0])


def _is_migrated() -> bool:
    executor = MigrationExecutor(connection)
    return not executor.migration_plan(executor.loader.graph.leaf_nodes())


def require_migrated() -> None:
    if not _is_migrated():
        raise InputError("The database is empty or out of date: run `palletwatch serve` first.")


def require_services() -> None:
    if not settings.REDIS_URL:
        raise InputError(
            "This needs DATABASE_URL and REDIS_URL. Without them, `palletwatch serve` does it all."
        )


def start_service() -> None:
    """For the processes beside `serve`, which may be started before it has migrated."""
    start_django()
    require_services()
    heartbeat.begin()
    has_said = False
    while True:
        with suppress(Error):
            if _is_migrated():
                break
        if not has_said:
            logger.warning("Waiting for `palletwatch serve` to migrate the database")
            has_said = True
        connection.close()
        time.sleep(2 * POLL_S)
    connection.close()
    logger.info("The database is up to date")
