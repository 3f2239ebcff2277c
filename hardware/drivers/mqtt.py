"""MQTT messages as `mosquitto_sub -v` prints them: the topic, a space and the payload."""

import json
import math
import re
from abc import abstractmethod
from collections.abc import Callable
from typing import Annotated, Any, ClassVar

from pydantic import Field

from hardware.contract import Battery, Decoded, Kind, Reading, Reject
from hardware.drivers.json_http.fields import BadItemError
from hardware.lines import LineDriver
from hardware.screening import printable

RETAINED = "retained message (not fresh)"

BaseTopic = Annotated[
    str,
    Field(
        title="Base topic",
        description="As set in the devices, without a slash at the end.",
        pattern=r"^[^+#\x00]*[^+#/\x00]$",
        max_length=100,
    ),
]
# Takes the names that a topic holds, and the payload. It may raise BadItemError.
PayloadDecoder = Callable[[tuple[str, ...], dict[str, Any], Decoded], None]

_DECODER = json.JSONDecoder(parse_int=float, strict=False)  # an int could overflow later


def decode_message(
    line: bytes, wanted: re.Pattern[str], decode_payload: PayloadDecoder, into: Decoded
) -> None:
    """Other topics are passed over, since a capture holds all that a device publishes."""
    text = line.decode("utf-8", "surrogateescape").lstrip("\ufeff \t")
    is_retained = text.startswith("retained ")
    topic, _, body = text.removeprefix("retained ").partition(" ")
    try:
        if match := wanted.fullmatch(topic):
            if is_retained:
                raise BadItemError(RETAINED)
            payload = _object(body.strip())
            names = match.groups()
            if "%20" in topic:
                names = tuple(name.replace("%20", " ") for name in names)
            decode_payload(names, payload, into)
        elif text and not (topic.isprintable() and "/" in topic):
            raise BadItemError("not an MQTT message")
    except BadItemError as error:
        into.rejects.append(Reject(str(error), printable(line)))


def _object(body: str) -> dict[str, Any]:
    try:
        payload, end = _DECODER.raw_decode(body)
    except (ValueError, RecursionError):
        payload, end = None, 0
    if not isinstance(payload, dict) or end < len(body):
        raise BadItemError("not a JSON object")
    return payload


class MqttDriver(LineDriver):
    """A base for devices that publish JSON objects."""

    transports = ("mqtt",)
    max_line_bytes = 8192
    detects_cut_lines = True  # half an object is not JSON
    topic: ClassVar[re.Pattern[str]]  # of the messages that hold readings; its groups are names

    @abstractmethod
    def topics(self) -> list[str]: ...

    @abstractmethod
    def decode_payload(
        self, names: tuple[str, ...], payload: dict[str, Any], into: Decoded
    ) -> None:
        """Add what one fresh message holds, or raise BadItemError."""

    def decode_line(self, line: bytes, into: Decoded) -> None:
        decode_message(line, self.topic, self.decode_payload, into)


def add_battery(device: str, volts: Any, percent: Any, into: Decoded, scale: float = 1.0) -> None:
    """A level that is not a number is left out, and does not cost the reading beside it."""
    has_volts, has_percent = isinstance(volts, float), isinstance(percent, float)
    if has_volts or has_percent:
        levels = (volts * scale if has_volts else math.nan, percent if has_percent else math.nan)
        into.batteries.append(Battery(device, *levels))


def encode_message(topic: str, payload: dict[str, Any]) -> bytes:
    return f"{topic.replace(' ', '%20')} {json.dumps(payload, separators=(',', ':'))}\n".encode()


def check_publishable(reading: Reading) -> None:
    """For receivers that name themselves and the tag in the topic."""
    if reading.kind != Kind.RSSI:
        raise ValueError("These receivers report only signal strengths.")
    for name in (reading.tag, reading.beacon):
        if not re.fullmatch(r"[^/+#\r\n]+", name):
            raise ValueError(f"{name!r} cannot be one level of an MQTT topic.")
