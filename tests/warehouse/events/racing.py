"""Writers and a reader on one PostgreSQL. The test runs these in a process of their own."""

import random
import threading
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing

from django.db import DatabaseError, connection, connections, transaction

from tests.factories import make_user, make_warehouse
from tests.warehouse.api.clients import client_of
from warehouse import events

WRITERS, TURNS = 4, 15


def _blocked():
    with connection.cursor() as cursor:
        cursor.execute("SELECT count(*) FROM pg_locks WHERE NOT granted")
        return cursor.fetchone()[0]


def race(name):
    """What the writers meant to commit, and what a client with a cursor got meanwhile.

    Each writer has its own warehouse and makes no edit, so no other lock orders them. Each dawdles
    between recording and committing, so that a later writer is often ready to commit first.
    The very first event stays uncommitted until it is overtaken, or all other writers are blocked.
    """
    pallets = [make_warehouse(f"{name} {n}").pallets.create(code="P") for n in range(WRITERS)]
    api = client_of(make_user(name, is_superuser=True))
    start, meant, got = threading.Barrier(WRITERS, timeout=60), [], []
    first = cursor = events.last_sequence()

    def write(n):
        chance = random.Random(n)
        if n:
            start.wait()
        with closing(connections["default"]):
            for turn in range(TURNS):
                label, is_undone = f"{n}.{turn}", turn % 5 == 4
                meant.extend([] if is_undone else [label])
                try:
                    with transaction.atomic():
                        events.record("storage", pallets[n], source=label)
                        if n == turn == 0:
                            start.wait()
                            while not got and _blocked() < WRITERS - 1:
                                time.sleep(0.01)
                        time.sleep(chance.choice([0, 0, 0.02]))
                        transaction.set_rollback(is_undone)
                except DatabaseError:
                    continue  # it shows as an event that never arrives

    with ThreadPoolExecutor(WRITERS) as pool:
        writers = [pool.submit(write, n) for n in range(WRITERS)]
        while True:
            were_done = all(writer.done() for writer in writers)
            page = api.get(f"events/?after={cursor}&limit=7", HTTP_HOST="localhost").json()
            got += [(each["sequence"] - first, each["source"]) for each in page["results"]]
            if page["results"]:
                cursor = page["results"][-1]["sequence"]
            elif were_done:
                break
        for writer in writers:
            writer.result()
    assert connection.vendor == "postgresql"
    return {"meant": meant, "got": got}
