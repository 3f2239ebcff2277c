"""Stays subscribed to one MQTT broker, and hands on each message as a line."""

import ssl
import threading
import time
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

from paho.mqtt.client import Client, MQTTMessage
from paho.mqtt.enums import CallbackAPIVersion
from paho.mqtt.reasoncodes import ReasonCode

from hardware.contract import Driver
from hardware.outlet import Deliver, Outlet, Report
from hardware.screening import printable
from warehouse.addresses import tls_context
from warehouse.errors import InputError

KEEPALIVE_S = 10  # a broker that falls silent is given up within twice this
POLL_S = 0.05
MAX_MESSAGE_BYTES = 256 * 1024

_TOPIC_ESCAPES = str.maketrans({" ": "%20", "\r": "%0D", "\n": "%0A"})
_ONE_LINE = bytes.maketrans(b"\r\n", b"  ")
_WRONG_CREDENTIALS = ("Bad user name or password", "Not authorized")


@dataclass(frozen=True)
class Broker:
    host: str
    port: int | None = None
    tls: bool = False
    ca: str = ""  # PEM; without it, the system's authorities are trusted
    username: str = ""
    password: str = field(default="", repr=False)

    @property
    def address(self) -> tuple[str, int]:
        return self.host, self.port or (8883 if self.tls else 1883)

    def __str__(self) -> str:
        return "{}:{}".format(*self.address)


def topics_of(driver: Driver) -> list[str]:
    if "mqtt" not in driver.transports or not (topics := driver.topics()):
        raise InputError(f"{driver.label} has no MQTT topics to subscribe to.")
    return topics


def as_line(topic: str, payload: bytes, retained: bool) -> bytes:
    if len(payload) > MAX_MESSAGE_BYTES:  # for the driver to reject: a part could be misread
        payload = b"(a message of over %d bytes)" % MAX_MESSAGE_BYTES
    head = ("retained " if retained else "") + topic.translate(_TOPIC_ESCAPES)
    return b"%s %s\n" % (head.encode(), payload.translate(_ONE_LINE))


class MqttLink:
    """See `Outlet` for the callbacks."""

    def __init__(
        self, broker: Broker, topics: Sequence[str], deliver: Deliver, report: Report
    ) -> None:
        self._broker = broker
        self._topics = topics
        self._outlet = Outlet(str(broker), deliver, report)
        self._refusal = ""
        self._subscribed = False

    def run(self, stop: threading.Event) -> None:
        """Read until `stop` is set, whatever happens to the broker."""
        self._outlet.keep_open(lambda: self._session(stop), stop)

    def _session(self, stop: threading.Event) -> None:
        # A clean session: messages that a broker had queued would arrive looking fresh.
        client = Client(CallbackAPIVersion.VERSION2, clean_session=True, reconnect_on_failure=False)
        self._refusal, self._subscribed = "", False
        try:
            self._connect(client)
            cause = self._stream(client, stop)
        except ssl.SSLCertVerificationError as error:
            cause = f"Its certificate is not trusted ({error.verify_message})"
        except (ssl.SSLError, ConnectionResetError):
            cause = self._hung_up()
        except Exception as error:
            cause = getattr(error, "strerror", None) or str(error)
        if cause:
            self._outlet.fault = printable(f"Cannot use the broker {self._broker}: {cause}")
        client.disconnect()
        if socket := client.socket():
            socket.close()

    def _connect(self, client: Client) -> None:
        client.on_connect, client.on_subscribe = self._on_connect, self._on_subscribe
        client.on_message = self._on_message
        if self._broker.tls:
            client.tls_set_context(tls_context(self._broker.ca))
        if self._broker.username:
            client.username_pw_set(self._broker.username, self._broker.password or None)
        client.connect(*self._broker.address, keepalive=KEEPALIVE_S)

    def _stream(self, client: Client, stop: threading.Event) -> str:
        """Returns why it ended, or nothing if it was told to."""
        answer_by_s = time.monotonic() + KEEPALIVE_S
        while not stop.is_set():
            if client.loop(POLL_S) or self._refusal:
                return self._refusal or self._hung_up()
            if self._subscribed:
                self._outlet.take()
            elif time.monotonic() > answer_by_s:
                return "It does not answer"
        return ""

    def _hung_up(self) -> str:
        if self._subscribed:
            return "The connection was lost"
        return "It hung up. Check the port, and whether it expects TLS"

    def _on_connect(self, client: Client, _: Any, flags: Any, code: ReasonCode, __: Any) -> None:
        if str(code) in _WRONG_CREDENTIALS:
            self._refusal = "It refused the username or password"
        elif code.is_failure:
            self._refusal = f"It refused the connection ({code})"
        else:
            client.subscribe([(topic, 0) for topic in self._topics])

    def _on_subscribe(
        self, client: Client, _: Any, number: int, codes: list[ReasonCode], __: Any
    ) -> None:
        answers = zip(self._topics, codes, strict=True)
        if refused := [topic for topic, code in answers if code.is_failure]:
            self._refusal = f"It refused a subscription to {', '.join(refused)}"
        else:
            self._subscribed, self._outlet.fault = True, ""

    def _on_message(self, client: Client, _: Any, message: MQTTMessage) -> None:
        self._outlet.take(as_line(message.topic, bytes(message.payload), message.retain))
