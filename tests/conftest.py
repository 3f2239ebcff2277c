import pytest
from django.db import connection
from django.test import TransactionTestCase
from hypothesis import settings

from compliance import judge
from hardware import backlog
from tracking import live
from warehouse.audit import guards

pytest_plugins = ["tests.support.fixtures"]

settings.register_profile("seeded", derandomize=True, deadline=None, database=None)
settings.load_profile("seeded")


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
