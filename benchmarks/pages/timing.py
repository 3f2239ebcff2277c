"""Asking for each address, and what it took."""

import re
import signal
import time
from collections.abc import Iterator
from typing import Any, NamedTuple

from django.db import connection
from django.test import Client

from benchmarks.pages.addresses import Route, routes, variants
from warehouse.models import User, Warehouse

# Work on the whole site that ends in a document or a plan, by the name of its route.
LONG_WORK = re.compile(r"report-.*|layout-(site|beacon)-file|api-schema|api-installations-wake-set")
MOST_WAIT_S = 60
GAVE_UP = -1  # in place of a status


class _TooLong(KeyboardInterrupt):
    """Django lets this through, and psycopg cancels its query for it."""


class Timing(NamedTuple):
    name: str
    url: str
    status: int
    first_ms: float
    ms: float
    python_ms: float
    queries: int
    options: int  # in its longest <select>


def timings(hall: Warehouse, names: str = ".*") -> Iterator[Timing]:
    """As the warehouse's administrator, or else as the site's."""
    clients = [signed_in("manager"), signed_in("root")]
    for route in routes(hall):
        if not re.fullmatch(names, route.name) or route.name.endswith("logout"):
            continue
        if not route.url:
            yield Timing(route.name, "", 0, 0, 0, 0, 0, 0)
            continue
        for client in clients:
            timing, text = timed(client, route, "")
            if timing.status in (200, GAVE_UP):
                break
        yield timing
        for query in variants(route, text) if timing.status == 200 else []:
            yield timed(client, route, f"?{query}")[0]


def signed_in(username: str) -> Client:
    client = Client(raise_request_exception=False, SERVER_NAME="localhost")
    client.force_login(User.objects.get(username=username))
    return client


def timed(client: Client, route: Route, query: str) -> tuple[Timing, str]:
    def give_up(*_: object) -> None:
        raise _TooLong

    signal.signal(signal.SIGALRM, give_up)
    signal.alarm(MOST_WAIT_S)
    try:
        return _timed(client, route, query)
    except _TooLong:
        connection.close()
        waited_ms = 1000 * MOST_WAIT_S
        return Timing(route.name, route.url + query, GAVE_UP, waited_ms, waited_ms, 0, 0, 0), ""
    finally:
        signal.alarm(0)


def _timed(client: Client, route: Route, query: str) -> tuple[Timing, str]:
    url, queries, took_ms = route.url + query, [], []

    def counted(execute: Any, sql: str, *rest: Any) -> Any:
        queries.append(sql)
        return execute(sql, *rest)

    for _ in range(1 if LONG_WORK.fullmatch(route.name) else 2):
        queries.clear()
        start_s, start_cpu_s = time.perf_counter(), time.process_time()
        with connection.execute_wrapper(counted):
            response = client.get(url)
            body = response.getvalue()
        took_ms.append(1000 * (time.perf_counter() - start_s))
        python_ms = 1000 * (time.process_time() - start_cpu_s)
    text = body.decode(errors="replace")
    options = max((s.count("<option") for s in text.split("</select>")), default=0)
    figures = took_ms[0], took_ms[-1], python_ms, len(queries), options
    return Timing(route.name, url, response.status_code, *figures), text
