"""What only a real server and a real PostgreSQL can show."""

import asyncio
import json
from pathlib import Path

import httpx
import psycopg
import pytest

from tests.factories import OUTLINE_M
from tests.support.processes import postgresql
from tests.support.stack import Stack

pytestmark = pytest.mark.slow

ROOT = Path(__file__).parents[3]


@pytest.fixture(scope="module")
def server(tmp_path_factory):
    with postgresql(migrated=True) as url:
        stack = Stack(tmp_path_factory.mktemp("events"), DATABASE_URL=f"{url}/postgres")
        try:
            stack.start()
            yield stack
        finally:
            stack.stop()


def store(server, hall, code):
    body = {"warehouse": hall, "code": code, "place": {"x_m": 1, "y_m": 1}}
    server.api.post("pallets/", json=body).raise_for_status()


def test_a_cursor_gets_every_event_once_while_writers_race(server):
    printed = server.python(f"""
        import json, sys
        from unittest import mock
        sys.path.insert(0, {str(ROOT)!r})
        from django.db import connection
        from tests.warehouse.events.racing import race

        def numbered_as_ids_are():
            from warehouse.models import StockEvent
            cursor = connection.cursor()
            cursor.execute("CREATE SEQUENCE ids START %d" % (StockEvent.objects.count() + 1))
            insert = StockEvent.objects.bulk_create
            def renumbering(events, **options):
                with connection.cursor() as cursor:
                    cursor.execute("SELECT nextval('ids')")
                    (events[0].sequence,) = cursor.fetchone()
                insert(events)
            return mock.patch.object(StockEvent.objects, "bulk_create", renumbering)

        runs = [race("locked")]
        with mock.patch("warehouse.events.recording.hold"):
            runs.append(race("unlocked"))
            with numbered_as_ids_are():
                runs.append(race("serial"))
        print(json.dumps(runs))
    """)
    locked, *controls = json.loads(printed)
    sequences, labels = zip(*locked["got"], strict=True)
    assert sorted(labels) == sorted(locked["meant"])
    assert list(sequences) == list(range(1, 49))
    # Without the lock, numbers clash; with a serial column instead, the cursor passes late commits.
    for control in controls:
        print(len(control["got"]), "of", len(control["meant"]))
        assert len(control["got"]) < len(control["meant"])
    assert "0.0" not in dict(controls[1]["got"]).values()


def test_postgresql_refuses_to_change_events(server):
    with psycopg.connect(server.environment["DATABASE_URL"], autocommit=True) as database:
        for statement in ["UPDATE {} SET kind = 'x'", "DELETE FROM {}", "TRUNCATE {}"]:
            with pytest.raises(psycopg.Error, match="append-only"):
                database.execute(statement.format("warehouse_stockevent"))


def test_waiting_clients_hold_no_threads_or_connections_and_all_wake(server):
    hall, other = (
        server.api.post("warehouses/", json={"name": name, "outline_m": OUTLINE_M}).json()["id"]
        for name in ("Awaited", "Elsewhere")
    )
    assert server.api.get(f"events/?warehouse={hall}&wait=0.5").json()["results"] == []

    def in_use():
        with psycopg.connect(server.environment["DATABASE_URL"]) as database:
            query = "SELECT count(*) FROM pg_stat_activity WHERE backend_type = 'client backend'"
            (connections,) = database.execute(query).fetchone()
        tasks = Path(f"/proc/{server.processes['serve'].popen.pid}/task")
        return connections, len(list(tasks.iterdir()))

    async def wait():
        options = {"headers": server.api.headers, "timeout": 90, "trust_env": False}
        async with httpx.AsyncClient(**options) as client:
            url = f"{server.url}/api/v1/events/?warehouse={hall}&wait="
            polls = [asyncio.create_task(client.get(f"{url}60")) for _ in range(40)]
            await asyncio.to_thread(store, server, other, "Not this one")
            await client.get(f"{url}1")  # queues behind the others
            during = in_use()
            assert not any(poll.done() for poll in polls)
            await asyncio.to_thread(store, server, hall, "This one")
            return during, await asyncio.wait_for(asyncio.gather(*polls), 40)

    before = in_use()
    during, answers = asyncio.run(wait())
    print("connections and threads:", before, during)
    assert all(now - then < 15 for now, then in zip(during, before, strict=True))
    assert {each.json()["results"][0]["pallet_code"] for each in answers} == {"This one"}
