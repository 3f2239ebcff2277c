"""Sites that the real commands run on, and their tables as the database's own driver reads them.

`released-demo.sql.xz` is the SQLite database of two minutes of the demo at commit 09e7038, dumped
by `sqlite3.Connection.iterdump`. That commit's code also set the password and token below, added
a data sheet, and dropped all but the last tracked bytes and judged changes.
"""

import json
import lzma
import sqlite3
import subprocess
import sys
import uuid
from contextlib import closing
from datetime import UTC, date, datetime
from decimal import Decimal
from pathlib import Path

import psycopg

from tests.support.environment import clean_environment
from tests.support.stack import PALLETWATCH

PASSWORD = "released demo"
TOKEN = "pw_" + "0" * 64
RELEASED_UNTIL = datetime(2026, 12, 20, 0, 56, 30, tzinfo=UTC)


class Site:
    def __init__(self, folder, server_url=None):
        self.folder, self.url = folder, server_url and f"{server_url}/{folder.name}"
        folder.mkdir()
        if server_url:
            with psycopg.connect(f"{server_url}/postgres", autocommit=True) as server:
                server.execute(f"CREATE DATABASE {folder.name}")
        self.environment = clean_environment(folder, DATABASE_URL=self.url or "")

    @classmethod
    def released(cls, folder):
        site = cls(folder)
        dump = Path(__file__).with_name("released-demo.sql.xz").read_bytes()
        with site.connect() as database:
            database.executescript(lzma.decompress(dump).decode())
            database.execute("PRAGMA journal_mode=WAL")
        return site

    def connect(self):
        if self.url:
            return closing(psycopg.connect(self.url, autocommit=True))
        return closing(sqlite3.connect(self.folder / "palletwatch.sqlite3", isolation_level=None))

    def run(self, *arguments, program=PALLETWATCH):
        command = [*program, *map(str, arguments)]
        return subprocess.run(command, env=self.environment, capture_output=True, text=True)

    def succeed(self, *arguments, **options):
        done = self.run(*arguments, **options)
        assert done.returncode == 0, done.stdout + done.stderr
        return done.stdout

    def migrate(self):
        code = "from palletwatch import startup; startup.start_django(); startup.migrate()"
        self.succeed(code, program=[sys.executable, "-c"])

    def carry_on(self):
        program = [sys.executable, "-m", "tests.keeping.carry_on"]
        return json.loads(self.succeed(program=program))

    def tables(self):
        """Rows by table, with each value as SQLite would hold it, but for JSON and decimals."""
        listing = "SELECT name FROM sqlite_master WHERE type = 'table' AND name NOT LIKE 'sqlite%'"
        if self.url:
            listing = "SELECT tablename FROM pg_tables WHERE schemaname = 'public'"
        with self.connect() as database:
            names = [name for (name,) in database.execute(listing).fetchall()]
            return {
                name: self._rows(database, name) for name in names if name != "django_migrations"
            }

    def _rows(self, database, table):
        parse = {}
        if not self.url:
            [[sql]] = database.execute("SELECT sql FROM sqlite_master WHERE name = ?", [table])
            for _, column, kind, *_ in database.execute(f"PRAGMA table_info({table})").fetchall():
                if kind == "decimal":
                    parse[column] = lambda number: Decimal(str(number))
                elif f'JSON_VALID("{column}")' in sql:
                    parse[column] = json.loads
        cursor = database.execute(f"SELECT * FROM {table}")
        columns = [column[0] for column in cursor.description]
        rows = [
            {
                column: value if value is None else parse.get(column, _plain)(value)
                for column, value in zip(columns, row, strict=True)
            }
            for row in cursor
        ]
        key = next((c for c in ("id", "sequence", "session_key") if c in columns), None)
        ids = [key] if key else sorted(c for c in columns if c.endswith("_id")) or sorted(columns)
        return sorted(rows, key=lambda row: [str(row[column]) for column in ids])


def _plain(value):
    if isinstance(value, datetime):
        return str(value.astimezone(UTC).replace(tzinfo=None))
    if isinstance(value, uuid.UUID):
        return value.hex
    return str(value) if isinstance(value, date) else value


def assert_same(found, expected):
    assert found.keys() == expected.keys()
    for table, rows in expected.items():
        assert len(found[table]) == len(rows), table
        for one, other in zip(found[table], rows, strict=True):
            assert one == other, table
