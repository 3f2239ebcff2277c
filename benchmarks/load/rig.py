"""A stocked Palletwatch on servers of its own, and what can be read off it from outside."""

import json
import re
import sqlite3
import tempfile
import time
from collections.abc import Iterator
from contextlib import ExitStack, closing, contextmanager, suppress
from pathlib import Path
from typing import Any

import psutil
import psycopg

from benchmarks.load.scene import Scene
from tests.support.processes import eventually, postgresql_process, redis_process
from tests.support.stack import Stack

POSTGRESQL = {
    "fsync": "on",
    "synchronous_commit": "on",
    "shared_buffers": "512MB",
    "max_wal_size": "4GB",
    "random_page_cost": "1.1",
}
MB = 1e6


class Rig:
    def __init__(
        self, stack: Any, database: Any, site: dict[str, Any], pids: dict[str, int]
    ) -> None:
        self.port: int = stack.port
        self.warehouse_id: int = site["warehouse"]
        self.cookie: str = site["cookie"]
        self.gateways: list[tuple[int, str]] = site["gateways"]
        self._database = database
        self._roots = {name: psutil.Process(pid) for name, pid in pids.items()}

    def processed(self) -> int:
        """Readings that a filter has taken, in a pass that has committed."""
        return self._count("SELECT sum(accepted) FROM hardware_connectionstate")

    def rejected(self) -> int:
        return self._count("SELECT sum(count) FROM hardware_rejectcount")

    def untracked_batches(self) -> int:
        return self._count("""
            SELECT count(*) FROM tracking_installation i JOIN hardware_inboxbatch b
            ON b.installation_id = i.id AND b.id > coalesce(
                (SELECT last_batch_id FROM hardware_inboxcursor WHERE installation_id = i.id), 0)
        """)

    def unjudged_changes(self) -> int:
        return self._count("""
            SELECT count(*) FROM warehouse_change
            WHERE id > (SELECT coalesce(max(last_change_id), 0) FROM compliance_judgestate)
        """)

    def catch_up(self, timeout_s: float) -> bool:
        """Wait until all that is stored has been tracked and judged. False if it never is."""
        deadline_s = time.monotonic() + timeout_s
        while self.untracked_batches() or self.unjudged_changes():
            if time.monotonic() > deadline_s:
                return False
            time.sleep(0.1)
        return True

    def table_bytes(self) -> dict[str, int]:
        """With their indexes."""
        if isinstance(self._database, sqlite3.Connection):
            return {}
        query = "SELECT relname, pg_total_relation_size(relid) FROM pg_stat_user_tables"
        return dict(self._database.execute(query).fetchall())

    def processor_s(self) -> dict[str, float]:
        """Of each server with its children, living or ended."""
        used_s = dict.fromkeys(self._roots, 0.0)
        for name, process in self._processes():
            with suppress(psutil.NoSuchProcess):
                used_s[name] += sum(process.cpu_times()[:4])
        return used_s | {"sender": time.process_time()}

    def peak_mb(self) -> dict[str, float]:
        """Of each server's largest process. A sum would count shared pages many times."""
        peaks: dict[str, list[float]] = {name: [] for name in self._roots}
        for name, process in self._processes():
            with suppress(OSError):
                status = Path(f"/proc/{process.pid}/status").read_text()
                peaks[name] += [int(kb) * 1024 / MB for kb in re.findall(r"VmHWM:\s*(\d+)", status)]
        return {name: max(mb) for name, mb in peaks.items()}

    def _processes(self) -> Iterator[tuple[str, Any]]:
        for name, root in self._roots.items():
            for process in root, *root.children(recursive=True):
                yield name, process

    def _count(self, query: str) -> int:
        return int(self._database.execute(query).fetchall()[0][0] or 0)


@contextmanager
def running(scene: Scene, trackers: int, stale_after_s: float = 60) -> Iterator[Rig]:
    """With no trackers, it is the single process on SQLite."""
    with ExitStack() as cleanup:
        folder = Path(cleanup.enter_context(tempfile.TemporaryDirectory(prefix="palletwatch-")))
        services, pids = {}, {}
        database: Any
        if trackers:
            url, postgresql = cleanup.enter_context(postgresql_process(**POSTGRESQL))
            redis_url, redis = cleanup.enter_context(redis_process())
            services = {"DATABASE_URL": f"{url}/postgres", "REDIS_URL": redis_url}
            pids = {"postgresql": postgresql.popen.pid, "redis": redis.popen.pid}
            database = cleanup.enter_context(psycopg.connect(f"{url}/postgres", autocommit=True))
            for name, value in POSTGRESQL.items():
                assert database.execute(f"SHOW {name}").fetchone() == (value,), name
        stack = Stack(folder, **services)
        cleanup.callback(stack.stop)
        cleanup.callback(_show_trouble, stack)
        site = json.loads(
            stack.python(f"""
                import json
                from palletwatch.startup import migrate
                from benchmarks.load.stocking import Scene, stock
                migrate()
                print(json.dumps(stock({scene!r}, {stale_after_s})))
            """)
        )
        stack.spawn("serve", "serve", "--port", stack.port)
        if trackers:
            queues = {f"track{n + 1}": "track.json" for n in range(trackers)} | {"judge": "judge"}
            for name, queue in queues.items():
                stack.spawn(name, "worker", "--concurrency", 1, "--queues", queue)
            stack.spawn("beat", "beat")
            _wait_for_workers(stack, list(queues))
        else:
            path = folder / "data" / "palletwatch.sqlite3"
            database = sqlite3.connect(path, timeout=30, check_same_thread=False)
            cleanup.enter_context(closing(database))
        stack.wait_for_server()
        pids |= {name: process.popen.pid for name, process in stack.processes.items()}
        yield Rig(stack, database, site, pids)


def _wait_for_workers(stack: Any, names: list[str]) -> None:
    """A worker forks once it has compiled its filters."""
    for name in names:
        worker = psutil.Process(stack.processes[name].popen.pid)
        eventually(worker.children, 180)


def _show_trouble(stack: Any) -> None:
    for name, process in stack.processes.items():
        if re.search("ERROR|WARNING|Traceback", log := process.output()):
            print(f"[{name}]\n{log[-3000:]}")
