"""A real Mosquitto of a test's own, on a free loopback port.

with mosquitto() as broker:
    make_connection(installation, driver="espresense", transport="mqtt", **broker.fields)
    ...  # start a listener
    broker.wait_for_subscriber()
    broker.publish("topic", b"payload")
"""

import getpass
import socket
import subprocess
import tempfile
from contextlib import contextmanager
from pathlib import Path

import trustme
from paho.mqtt import publish

from tests.support.processes import Process, eventually, free_port, require


class Mosquitto:
    host = "127.0.0.1"

    def __init__(self, folder, username, password, tls):
        program = require("mosquitto", *Path("/usr/sbin").glob("mosquitto"))
        self.port, self.ca, self._folder = free_port(), "", folder
        self._username, self._password = username, password
        lines = [
            f"user {getpass.getuser()}",
            "log_type all",
            f"listener {self.port} {self.host}",
            f"allow_anonymous {'false' if username else 'true'}",
        ]
        if username:
            add_user = [require("mosquitto_passwd"), "-c", "-b", folder / "users"]
            subprocess.run([*add_user, username, password], check=True, capture_output=True)
            lines.append(f"password_file {folder / 'users'}")
        if tls:
            authority = trustme.CA()
            self.ca = authority.cert_pem.bytes().decode()
            authority.cert_pem.write_to_path(folder / "ca.pem")
            pem = folder / "server.pem"
            authority.issue_cert(self.host).private_key_and_cert_chain_pem.write_to_path(pem)
            lines += [f"certfile {pem}", f"keyfile {pem}"]
        (folder / "conf").write_text("\n".join(lines) + "\n")
        self._process = Process([program, "-c", folder / "conf"], folder / "log")

    @property
    def fields(self):
        """Those of a Connection that reads this broker."""
        return {
            "mqtt_host": self.host,
            "mqtt_port": self.port,
            "mqtt_tls": bool(self.ca),
            "mqtt_ca": self.ca,
            "mqtt_username": self._username,
            "mqtt_password": self._password,
        }

    def publish(self, topic, payload, retain=False):
        auth = {"username": self._username, "password": self._password} if self._username else None
        tls = {"ca_certs": str(self._folder / "ca.pem")} if self.ca else None
        publish.single(topic, payload, 1, retain, self.host, self.port, auth=auth, tls=tls)

    def wait_for_subscriber(self, count=1):
        """Until there have been `count` subscriptions since the broker last started."""
        eventually(lambda: self._process.output().count("Sending SUBACK") >= count)

    def wait_until_up(self):
        address = (self.host, self.port)
        eventually(lambda: socket.create_connection(address), ignoring=[OSError]).close()

    def stop(self):
        if self._process.popen.poll() is None:
            self._process.kill()

    def start(self):
        self._process.log.unlink()
        self._process.start()
        self.wait_until_up()


@contextmanager
def mosquitto(username="", password="", tls=False):
    with tempfile.TemporaryDirectory(prefix="palletwatch-mqtt-") as folder:
        broker = Mosquitto(Path(folder), username, password, tls)
        try:
            broker.wait_until_up()
            yield broker
        finally:
            broker.stop()
