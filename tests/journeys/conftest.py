"""A server that has never run before, and a browser that tolerates no console error."""

import os
import re
import shlex
from collections.abc import Callable
from typing import NamedTuple

import httpx
import pytest

from tests.support.processes import Process, eventually
from tests.support.stack import PALLETWATCH, clean_environment


class NewSite(NamedTuple):
    lines: list[str]  # what the command printed
    url: str  # with no slash at its end
    first_run_url: str
    restart: Callable[[], None]  # kills the server, and starts it again at the same address


@pytest.fixture
def new_site(tmp_path):
    """JOURNEY_COMMAND, if set, is started in place of this checkout's `palletwatch`."""
    command = shlex.split(os.environ.get("JOURNEY_COMMAND", "")) or PALLETWATCH
    environment = clean_environment(tmp_path / "data")
    server = Process([*command, "serve", "--port", 0], tmp_path / "serve.log", env=environment)

    def first_run_link():
        assert server.popen.poll() is None, server.output()
        return re.search(r"first administrator at ((http://[^/]+)\S+)\n", server.output())

    def restart():
        nonlocal server
        server.kill()
        port = link[2].rpartition(":")[2]
        server = Process([*command, "serve", "--port", port], server.log, env=environment)
        health = f"{link[2]}/healthz"
        eventually(lambda: httpx.get(health, trust_env=False).is_success, 180, [httpx.HTTPError])

    try:
        link = eventually(first_run_link, 180)
        yield NewSite(server.output().splitlines(), link[2], link[1], restart)
    finally:
        server.kill()
        print(server.output())  # shown if the test failed


@pytest.fixture
def page(page):
    errors = []
    page.on("console", lambda said: said.type == "error" and errors.append(said.text))
    yield page
    assert not errors
