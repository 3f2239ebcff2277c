"""A real gateway and a real server, each in a process of its own."""

import re
import sqlite3
from contextlib import closing, contextmanager

import pytest
from click.testing import CliRunner

from palletwatch.cli import main
from tests.factories import OUTLINE_M
from tests.hardware.devices import FakeDwm1001
from tests.support.broker import mosquitto
from tests.support.environment import clean_environment
from tests.support.processes import Process, eventually
from tests.support.stack import PALLETWATCH


class Link:
    def __init__(self, stack, name, **values):
        self.stack = stack
        hall = self._made("warehouses", name=name, outline_m=OUTLINE_M)
        ceiling = self._made("installations", name="Ceiling", warehouse=hall["id"])
        self.pk = self._made("connections", name=name, installation=ceiling["id"], **values)["id"]
        self.path = f"connections/{self.pk}/"

    def _made(self, route, **values):
        return self.stack.api.post(f"{route}/", json=values).raise_for_status().json()

    def fault(self):
        return self.stack.api.get(self.path).json()["state"]["link_error"]

    def inbox(self):
        path = next((self.stack.folder / "data").glob("*.sqlite3"))
        query = "SELECT data FROM hardware_inboxbatch WHERE connection_id = ? ORDER BY id"
        with closing(sqlite3.connect(path)) as db:
            return b"".join(data for (data,) in db.execute(query, [self.pk]))

    @contextmanager
    def gateway(self, folder, *source, **secrets):
        token = self._made(f"{self.path}token")["token"]
        url = f"{self.stack.url}/api/v1/{self.path}gateway/"
        process = Process(
            [*PALLETWATCH, "gateway", url, "--spool", folder / "spool", *source],
            folder / "log",
            env=clean_environment(folder / "unused", PALLETWATCH_TOKEN=token, **secrets),
        )
        try:
            yield process
        finally:
            process.stop()
            print(process.output())
        assert process.popen.returncode == 0
        assert not any(secret in process.output() for secret in (token, *secrets.values()))
        assert not (folder / "unused").exists()


def test_nothing_is_lost_or_repeated_through_an_outage_and_a_kill(single_stack, tmp_path):
    link = Link(single_stack, "Gateway outage", driver="dwm1001", transport="gateway")
    lines = [b"POS,0,0E21,%d.00,2.00,0.50,90,x01" % x_m for x_m in range(3)]
    folder, server = tmp_path / "spool", single_stack.processes["serve"]

    def spool(line):
        module.send(line + b"\r\n")
        eventually(lambda: any(line in file.read_bytes() for file in folder.iterdir()))

    with FakeDwm1001() as module, link.gateway(tmp_path, "--port", module.path) as gateway:
        spool(lines[0])
        assert "lec" in module.commands
        eventually(lambda: lines[0] in link.inbox())
        server.kill()
        try:
            spool(lines[1])
            gateway.kill()
            gateway.start()
            eventually(lambda: gateway.output().count("hardware is open") == 2)
            spool(lines[2])
        finally:
            server.start()
            single_stack.wait_for_server()
        eventually(lambda: lines[2] in link.inbox())
    assert re.findall(rb"POS[^\r]*", link.inbox()) == lines


def test_a_gateway_reads_a_broker_and_reports_its_loss(single_stack, tmp_path):
    link = Link(single_stack, "Gateway broker", driver="espresense", transport="gateway")
    with mosquitto("site", "open-sesame") as broker:
        source = ["--mqtt-host", broker.host, "--mqtt-port", broker.port, "--mqtt-username", "site"]
        with link.gateway(tmp_path, *source, PALLETWATCH_MQTT_PASSWORD="open-sesame"):
            broker.wait_for_subscriber()
            broker.publish("espresense/devices/t/dock", b"{}")
            eventually(lambda: link.inbox() == b"espresense/devices/t/dock {}\n")
            broker.stop()
            eventually(lambda: "Cannot use the broker" in link.fault())


def test_an_edit_takes_effect_without_a_restart(single_stack):
    with mosquitto("site", "open-sesame") as broker:
        wrong = broker.fields | {"mqtt_password": "wrong"}
        link = Link(single_stack, "Edited broker", driver="espresense", transport="mqtt", **wrong)
        eventually(lambda: "refused the username or password" in link.fault())
        single_stack.api.patch(link.path, json={"mqtt_password": "open-sesame"})
        eventually(lambda: link.fault() == "")
        single_stack.api.patch(link.path, json={"enabled": False})
    assert "open-sesame" not in single_stack.logs()


URL = "http://server.invalid/api/v1/connections/1/gateway"


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["server.invalid", "--port", "COM3"], "address on the connection's page"),
        ([URL], "either --port or --mqtt-host"),
        ([URL, "--port", "notes.txt"], "not a serial port"),
        ([URL, "--port", "COM3"], "PALLETWATCH_TOKEN"),
    ],
)
def test_a_wrong_command_says_why(arguments, message):
    result = CliRunner().invoke(main, ["gateway", *arguments], env={"PALLETWATCH_TOKEN": ""})
    assert (result.exit_code, message in result.output) == (2, True)
