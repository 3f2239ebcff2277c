"""The Compose file's services as plain processes. Only addresses and paths are changed."""

import json
import os
import re
import subprocess
import sys
from contextlib import ExitStack
from pathlib import Path
from urllib.parse import urlsplit

import psycopg
import yaml

from tests.support.environment import clean_environment
from tests.support.processes import Process, free_port, postgresql, require

DOCKER = Path(__file__).parents[2] / "docker"
PROXY = "127.0.0.2"  # stands in for the gateway of the containers' network


def example_settings():
    return dict(re.findall(r"^(\w+)=(.*)", (DOCKER / "env.example").read_text(), re.M))


def image_environment():
    return dict(re.findall(r"^ENV (\w+)=(.*)", (DOCKER / "Dockerfile").read_text(), re.M))


def load(settings):
    def fill(match):
        name, operator, otherwise = match.groups()
        assert settings.get(name) or operator == "-", f"{name}: {otherwise}"
        return settings.get(name) or otherwise

    text = json.dumps(yaml.safe_load((DOCKER / "compose.yaml").read_text()))
    return json.loads(re.sub(r"\$\{(\w+):([-?])([^}]*)\}", fill, text))


class Composition(ExitStack):
    def __init__(self, folder, **settings):
        super().__init__()
        self.folder, self.settings = folder, example_settings() | settings
        self.file = load(self.settings)
        self.services = self.file["services"]
        self.port, self.redis_port = free_port(), free_port()
        self.processes = {}

    def start_postgres(self):
        url = self.enter_context(postgresql())
        self.postgres_address = urlsplit(url).netloc.partition("@")[2]
        with psycopg.connect(f"{url}/postgres", autocommit=True) as server:
            name = self.services["postgres"]["environment"]["POSTGRES_DB"]
            server.execute(f"CREATE DATABASE {name}")

    def start_redis(self):
        require("redis-server")
        self.start("redis", "--bind", "127.0.0.1", "--port", self.redis_port, "--dir", self.folder)

    def start(self, service, *more):
        command = [self._local(service, word) for word in self.services[service]["command"]]
        log, environment = self.folder / f"{service}.log", self.environment(service)
        self.processes[service] = Process([*command, *more], log, env=environment, cwd=self.folder)
        self.callback(self.processes[service].kill)

    def is_healthy(self, service):
        kind, *test = self.services[service]["healthcheck"]["test"]
        assert kind == "CMD"
        command = [self._local(service, word) for word in test]
        if service in ("postgres", "redis"):  # or it would ask the machine's own
            assert "127.0.0.1:" in " ".join(command)
        done = subprocess.run(command, env=self.environment(service), capture_output=True)
        return done.returncode == 0

    def environment(self, service):
        described = self.services[service]
        values = dict(described.get("environment", {}))
        if "build" in described:
            assert described["env_file"] == ".env"
            values = image_environment() | self.settings | values
            del values["NUMBA_CACHE_DIR"]  # compiling afresh would take a minute
        values = {name: self._local(service, value) for name, value in values.items()}
        values["PATH"] = f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"
        return clean_environment(self.folder / "unused") | values

    def _local(self, service, text):
        places = {
            "postgres:5432": self.postgres_address,
            "redis:6379": f"127.0.0.1:{self.redis_port}",
            "0.0.0.0": "127.0.0.1",
            self.file["networks"]["default"]["ipam"]["config"][0]["gateway"]: PROXY,
            "8000": str(self.port),
            "/data": str(self.folder / "data"),
            "/tmp/": f"{self.folder}/{service}-",
        }
        pattern = "|".join(map(re.escape, places)).replace("8000", r"\b8000\b")
        return re.sub(pattern, lambda found: places[found[0]], text)

    def logs(self):
        return "\n".join(f"[{name}]\n{each.output()}" for name, each in self.processes.items())
