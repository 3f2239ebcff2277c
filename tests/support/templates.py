"""Databases whose migrations have run, made once and kept in `.pytest_cache`.

They hold tables and no data. Whoever takes a copy still runs `migrate`, which adds the rest.
"""

import hashlib
import importlib.metadata
import shutil
import subprocess
import sys
import tempfile
from functools import cache
from pathlib import Path

from filelock import FileLock

from tests.support.environment import clean_environment

ROOT = Path(__file__).parents[2]
FOLDER = ROOT / ".pytest_cache" / "templates"
SOURCES = ["*/migrations/*.py", "warehouse/audit/guards.py", "warehouse/rows.py"]
SOURCES += ["warehouse/models/fields.py", "palletwatch/settings.py", "tests/support/templates.py"]
LIBRARIES = ["django", "django-axes"]

_MIGRATE = """
from django.db import connection
from django.db.migrations.executor import MigrationExecutor
from palletwatch.startup import start_django
start_django()
executor = MigrationExecutor(connection)
executor.migrate(executor.loader.graph.leaf_nodes())
connection.close()
"""


def template(name, build):
    """The folder that `build(folder)` filled, for today's migrations."""
    folder = FOLDER / f"{name}-{_digest()}"
    FOLDER.mkdir(parents=True, exist_ok=True)
    with FileLock(FOLDER / f"{name}.lock"):
        if not folder.exists():
            with tempfile.TemporaryDirectory(dir=FOLDER) as scratch:
                unfinished = Path(scratch, name)
                unfinished.mkdir()
                build(unfinished)
                unfinished.rename(folder)
    return folder


def run_migrations(data_dir, **environment):
    environment = clean_environment(data_dir, **environment)
    subprocess.run([sys.executable, "-c", _MIGRATE], env=environment, cwd=ROOT, check=True)


def migrated_sqlite():
    return template("sqlite", run_migrations) / "palletwatch.sqlite3"


def copy_sqlite_into(data_dir):
    data_dir.mkdir(mode=0o700, parents=True, exist_ok=True)
    shutil.copy(migrated_sqlite(), data_dir)


@cache
def _digest():
    paths = sorted(path for pattern in SOURCES for path in ROOT.glob(pattern))
    sources = [(path.name, path.read_bytes()) for path in paths]
    versions = [importlib.metadata.version(name) for name in LIBRARIES]
    return hashlib.sha256(repr([sources, versions]).encode()).hexdigest()[:16]
