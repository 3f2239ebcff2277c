import gc
import sqlite3
from contextlib import closing

import pytest
from django.db import connection
from django.test import TransactionTestCase
from hypothesis import settings

from compliance import judge
from hardware import backlog
from tests.support.templates import migrated_sqlite
from tracking import live
from warehouse.audit import guards

pytest_plugins = ["tests.support.fixtures"]

settings.register_profile("seeded", derandomize=True, deadline=None, database=None)
settings.load_profile("seeded")

SLOW_FIXTURES = {"browser", "new_site", "single_stack", "stack", "workers_stack"}
LONGEST_FIRST = ["faults", "journeys", "deploy", "keeping", "browser", "pipeline", "palletwatch"]


@pytest.hookimpl(wrapper=True)
def pytest_collection_modifyitems(config, items):
    for item in items:
        if SLOW_FIXTURES.intersection(item.fixturenames):
            item.add_marker("slow")
    yield
    if hasattr(config, "workerinput"):  # or one worker ends the run alone, with a long file
        items.sort(key=_rank)


def pytest_collection_finish():
    gc.freeze()  # or every full collection walks all the modules and tests


def _rank(item):
    folder = item.nodeid.split("/")[1]
    return [*LONGEST_FIRST, folder].index(folder)


@pytest.fixture(scope="session")
def django_db_modify_db_settings(django_db_modify_db_settings):
    """Django finds its database in memory already migrated."""
    if connection.vendor != "sqlite":
        yield
        return
    template = f"{migrated_sqlite().as_uri()}?immutable=1"
    with closing(sqlite3.connect(connection.creation._get_test_db_name(), uri=True)) as memory:
        with closing(sqlite3.connect(template, uri=True)) as kept:
            kept.backup(memory)
        yield


@pytest.fixture(autouse=True)
def _new_worker():
    """Ids repeat from test to test, so what a worker keeps warm must not carry over."""
    backlog._measured.clear()
    live._warm.clear()
    judge._worlds.clear()


@pytest.fixture(autouse=True, scope="session")
def _flush_past_the_audit_guards():
    flush = TransactionTestCase._fixture_teardown

    def unguarded_flush(self):
        guards.remove(connection)
        guards.remove(connection, guards.EVENTS)
        flush(self)
        guards.install(connection)
        guards.install(connection, guards.EVENTS)

    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(TransactionTestCase, "_fixture_teardown", unguarded_flush)
        yield
