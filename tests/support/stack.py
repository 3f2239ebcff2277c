"""Palletwatch itself, running as its users run it, in either mode."""

import os
import secrets
import signal
import subprocess
import sys
import textwrap
from contextlib import ExitStack, contextmanager, suppress

import httpx

from tests.support.environment import clean_environment
from tests.support.processes import Process, eventually, free_port, postgresql, redis_server
from tests.support.snippets import Snippets
from tests.support.templates import copy_sqlite_into

PALLETWATCH = [sys.executable, "-m", "palletwatch"]


class Stack:
    """`api` is signed in as the site administrator, whose password is `password`."""

    username = "admin"

    def __init__(self, folder, **environment):
        self.folder = folder
        self.environment = clean_environment(folder / "data", **environment)
        self.has_workers = "REDIS_URL" in environment
        self.port = free_port()
        self.url = f"http://127.0.0.1:{self.port}"
        self.password = secrets.token_urlsafe()
        self.api = httpx.Client(base_url=f"{self.url}/api/v1/", timeout=30, trust_env=False)
        self.processes = {}
        self._snippets = Snippets(self.environment)

    def start(self):
        if "DATABASE_URL" not in self.environment and not (self.folder / "data").exists():
            copy_sqlite_into(self.folder / "data")
        self.spawn("serve", "serve", "--port", self.port)
        self.wait_for_server()
        if self.has_workers:
            self.spawn("worker", "worker", "--concurrency", 2)
            self.spawn("beat", "beat")
            self.spawn("connect", "connect")
        token = self.python(f"""
            from warehouse import models, tokens
            user = models.User.objects.create_superuser({self.username!r}, {self.password!r})
            print(tokens.issue(models.ApiToken(user=user, name="Tests", scope="write")))
        """)
        self.api.headers["Authorization"] = f"Bearer {token}"

    def stop(self):
        self.api.close()
        self._snippets.close()
        for process in self.processes.values():
            process.kill()

    @contextmanager
    def awake(self):
        """Frozen afterwards: its sweeps would take a share of the machine from every later test."""
        self._signal(signal.SIGCONT)
        try:
            yield
        finally:
            self._signal(signal.SIGSTOP)

    def _signal(self, number):
        for process in self.processes.values():
            with suppress(ProcessLookupError):
                os.killpg(process.popen.pid, number)

    def spawn(self, name, *arguments):
        log = self.folder / f"{name}.log"
        self.processes[name] = Process([*PALLETWATCH, *arguments], log, env=self.environment)

    def wait_for_server(self):
        def answers():
            server = self.processes["serve"]
            assert server.popen.poll() is None, server.output()
            return self.api.get(f"{self.url}/static/admin/css/base.css").is_success

        eventually(answers, 180, ignoring=[httpx.TransportError])

    def command(self, *arguments):
        return subprocess.run(
            [*PALLETWATCH, *arguments], env=self.environment, capture_output=True, text=True
        )

    def python(self, code):
        """Run code with Django set up on this stack's database, and return what it prints."""
        return self._snippets.run(textwrap.dedent(code)).strip()

    def logs(self):
        return "\n".join(f"[{name}]\n{p.output()}" for name, p in self.processes.items())


@contextmanager
def running_stack(mode, folder, **environment):
    """`mode` is "single" for one process on SQLite, or "workers"."""
    with ExitStack() as cleanup:
        if mode == "workers":
            url = cleanup.enter_context(postgresql(migrated=True))
            environment["DATABASE_URL"] = f"{url}/postgres"
            environment["REDIS_URL"] = cleanup.enter_context(redis_server())
        stack = Stack(folder, **environment)
        cleanup.callback(stack.stop)
        stack.start()
        yield stack
