"""Real servers that a test starts for itself, on free loopback ports, and ends by their ids."""

import os
import pwd
import shutil
import signal
import socket
import subprocess
import tempfile
import time
from contextlib import contextmanager, suppress
from pathlib import Path

import psycopg
import pytest
import redis

from tests.support import templates


def require(program, *other_places):
    """The program's path. Without it a test skips, or, in CI, fails."""
    path = shutil.which(program) or next(map(str, other_places), None)
    if path is None:
        (pytest.fail if os.environ.get("CI") else pytest.skip)(f"{program} is not installed")
    return path


def free_port():
    with socket.create_server(("127.0.0.1", 0)) as listener:
        return listener.getsockname()[1]


def eventually(check, timeout_s=30, ignoring=()):
    """The first true value of `check()`. The time-out only bounds a failure."""
    deadline_s = time.monotonic() + timeout_s
    while True:
        with suppress(*ignoring):
            if value := check():
                return value
        assert time.monotonic() < deadline_s, f"still false after {timeout_s} s: {check()!r}"
        time.sleep(0.05)


class Process:
    def __init__(self, arguments, log, stop_signal=signal.SIGTERM, **options):
        self._arguments, self._options = [str(argument) for argument in arguments], options
        self._stop_signal = stop_signal
        self.log = Path(log)
        self.start()

    def start(self):
        with self.log.open("ab") as log:
            self.popen = subprocess.Popen(
                self._arguments,
                stdin=subprocess.DEVNULL,
                stdout=log,
                stderr=log,
                start_new_session=True,
                **self._options,
            )

    def output(self):
        return self.log.read_text(errors="replace")

    def stop(self):
        self.popen.send_signal(self._stop_signal)
        with suppress(subprocess.TimeoutExpired):
            self.popen.wait(10)
        self.kill()

    def kill(self):
        with suppress(ProcessLookupError):
            os.killpg(self.popen.pid, signal.SIGKILL)
        self.popen.wait()


@contextmanager
def postgresql(migrated=False):
    """Yields the server's URL without a database name. `migrated` is said of `postgres`."""
    with postgresql_process(migrated) as (url, _):
        yield url


def _postgresql_programs():
    debian = sorted(Path("/usr/lib/postgresql").glob("*/bin/initdb"), reverse=True)
    return Path(require("initdb", *debian)).resolve().parent


def _migrated_cluster():
    def build(folder):
        with postgresql_process() as (url, server):
            templates.run_migrations(folder / "site", DATABASE_URL=f"{url}/postgres")
            server.stop()
            shutil.copytree(server.log.with_name("data"), folder / "data")

    version = subprocess.check_output([_postgresql_programs() / "postgres", "-V"], text=True)
    return templates.template(f"postgresql-{version.split()[2]}", build) / "data"


@contextmanager
def postgresql_process(migrated=False, **settings):
    programs = _postgresql_programs()
    with tempfile.TemporaryDirectory(prefix="palletwatch-pg-") as folder:
        options = {"cwd": folder}
        data, port = Path(folder, "data"), free_port()
        if migrated:
            shutil.copytree(_migrated_cluster(), data)
        if os.geteuid() == 0:  # PostgreSQL refuses to run as root
            options["user"] = pwd.getpwnam("nobody").pw_uid
            for path in [folder, *Path(folder).rglob("*")]:
                shutil.chown(path, options["user"])
        if not migrated:
            setup = ["-U", "palletwatch", "-A", "trust", "-E", "UTF8", "--no-locale", "--no-sync"]
            initdb = [programs / "initdb", *setup, data]
            subprocess.run(initdb, check=True, stdout=subprocess.DEVNULL, **options)
        listening = ["-h", "127.0.0.1", "-p", port, "-k", folder, "-c", "fsync=off"]
        listening += [f"--{name}={value}" for name, value in settings.items()]
        server = Process(
            [programs / "postgres", "-D", data, *listening],
            Path(folder, "log"),
            signal.SIGINT,
            **options,
        )
        try:
            url = f"postgresql://palletwatch@127.0.0.1:{port}"
            eventually(lambda: psycopg.connect(f"{url}/postgres"), ignoring=[psycopg.Error]).close()
            yield url, server
        finally:
            server.stop()


@contextmanager
def redis_server():
    """Yields the server's URL."""
    with redis_process() as (url, _):
        yield url


@contextmanager
def redis_process():
    program, port = require("redis-server"), free_port()
    with tempfile.TemporaryDirectory(prefix="palletwatch-redis-") as folder:
        options = ["--bind", "127.0.0.1", "--port", port, "--save", "", "--dir", folder]
        server = Process([program, *options], Path(folder, "log"))
        try:
            url = f"redis://127.0.0.1:{port}/0"
            with redis.Redis.from_url(url) as client:
                eventually(client.ping, ignoring=[redis.ConnectionError])
            yield url, server
        finally:
            server.stop()
