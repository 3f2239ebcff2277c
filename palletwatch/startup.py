"""Starting Django, for the commands that need the database."""

import os

import django
from django.conf import settings
from django.core.management import call_command
from django.db import OperationalError, connection
from django.db.migrations.executor import MigrationExecutor
from filelock import FileLock

from warehouse.errors import InputError


def start_django() -> None:
    os.environ.setdefault("DJANGO_SETTINGS_MODULE", "palletwatch.settings")
    django.setup()
    try:
        connection.ensure_connection()
    except OperationalError as error:
        raise InputError(f"Cannot open the database: {error}") from error


def migrate() -> None:
    with FileLock(settings.DATA_DIR / "migrate.lock"):
        call_command("migrate", verbosity=0, interactive=False, skip_checks=True)


def require_migrated() -> None:
    executor = MigrationExecutor(connection)
    if executor.migration_plan(executor.loader.graph.leaf_nodes()):
        raise InputError("The database is empty or out of date: run `palletwatch serve` first.")


def require_services() -> None:
    if not settings.REDIS_URL:
        raise InputError(
            "This needs DATABASE_URL and REDIS_URL. Without them, `palletwatch serve` does it all."
        )
