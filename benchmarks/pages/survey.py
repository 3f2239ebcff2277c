"""Seeding a database of its own, asking for everything, and summing up."""

import gc
import os
import statistics
import tempfile
import time

from benchmarks import Figures
from palletwatch.startup import migrate, start_django

LIMIT_MS = 300


def survey(database_url: str) -> Figures:
    with tempfile.TemporaryDirectory(prefix="palletwatch-pages-") as folder:
        os.environ.update(PALLETWATCH_DATA=folder, DATABASE_URL=database_url, REDIS_URL="")
        start_django()
        from benchmarks.pages.seeding import long_ago

        with long_ago():  # migrations put the first entries in the audit trail
            migrate()
        return _figures()


def _figures() -> Figures:
    from django.db import connection

    from benchmarks.pages.seeding import seed
    from benchmarks.pages.timing import GAVE_UP, LONG_WORK, timings
    from compliance.verification import verify

    hall = seed()
    if connection.vendor == "postgresql":  # as autovacuum would have by now
        connection.cursor().execute("VACUUM ANALYZE")
    gc.freeze()  # as `serve` does
    pages, long_s, unreached = [], {}, []
    print("status  first ms       ms  Python ms  queries  address")
    for each in timings(hall):
        times = f"{each.first_ms:9.0f}{each.ms:9.0f}{each.python_ms:11.0f}"
        print(f"{each.status:6} {times}{each.queries:9}  {each.url or each.name}")
        if each.status >= 500 and each.name != "healthz":  # nothing judges here, and it says so
            raise RuntimeError(f"{each.url} answered {each.status}")
        if each.status not in (200, GAVE_UP):
            unreached.append(each)
        elif LONG_WORK.fullmatch(each.name):
            label = "_unfinished_after" if each.status == GAVE_UP else ""
            long_s[f"long_{each.name.replace('-', '_')}{label}_s"] = each.ms / 1000
        else:
            pages.append(each)
    start_s = time.perf_counter()
    if problem := verify(None).problem:
        raise RuntimeError(problem)
    long_s["long_verify_s"] = time.perf_counter() - start_s
    slow = sorted((each for each in pages if each.ms >= LIMIT_MS), key=lambda each: -each.ms)
    return {
        "addresses": len(pages),
        "not_answered_200": len(unreached),
        "median_ms": statistics.median(each.ms for each in pages),
        "slowest_ms": max(each.ms for each in pages),
        "slowest_first_ms": max(each.first_ms for each in pages),
        "most_queries": max(each.queries for each in pages),
        "most_options": max(each.options for each in pages),
        f"over_{LIMIT_MS}_ms": len(slow),
        **{f"ms {each.url}": each.ms for each in slow},
        **long_s,
    }
