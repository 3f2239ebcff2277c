"""What a forklift does with its forks, and what its scanner reads."""

import json
import re
from collections.abc import Sequence
from typing import Any
from urllib.parse import unquote

from pydantic import Field

from hardware.contract import Decoded, PluginSettings, Reject, Report
from hardware.drivers import mqtt
from hardware.drivers.forklift.formats import fields_of_words, from_fields, to_fields
from hardware.drivers.json_http.documents import Unreadable, parse
from hardware.drivers.json_http.fields import BadItemError
from hardware.drivers.json_http.messages import MessageDriver
from hardware.lines import LineDriver
from hardware.screening import MAX_NAME_CHARS, printable

_PADDING = "\ufeff \t\x02\x03"  # scanners may frame a label with STX and ETX


class _JsonBodies(MessageDriver):
    def decode_item(self, item: Any, into: Decoded) -> None:
        into.reports.append(from_fields(item, self.settings.vehicle))


class ForkliftDriver(LineDriver):
    label = "Forklift reports or a scanner"
    transports = ("http", "mqtt", "serial")
    baud = 9600
    only_reports = True

    class Settings(PluginSettings):
        vehicle: str = Field(
            "",
            title="Vehicle",
            description="For reports that name none. Empty for the one that has the own tag.",
            max_length=MAX_NAME_CHARS,
        )
        scanner: bool = Field(
            False, title="Bare scanner", description="Every line is a scanned label."
        )
        base_topic: mqtt.BaseTopic = "forklifts"

    def __init__(self, settings: Any) -> None:
        super().__init__(settings)
        base = re.escape(settings.base_topic.replace(" ", "%20"))
        self._message = re.compile(rf"(retained )?{base}/([^/ ]+)/report (.*)", re.DOTALL)

    def topics(self) -> list[str]:
        return [f"{self.settings.base_topic}/+/report"]

    def feed_request(self, body: bytes) -> Decoded:
        is_json = body.lstrip(b"\xef\xbb\xbf\xff\xfe\0 \t\r\n").startswith((b"{", b"["))
        if is_json and not self.settings.scanner:
            return _JsonBodies(self.settings).feed(body)
        return self.feed(body + b"\n")

    def decode_line(self, line: bytes, into: Decoded) -> None:
        try:
            if text := line.decode("utf-8", "surrogateescape").strip(_PADDING):
                into.reports.append(self._report(text))
        except BadItemError as error:
            into.rejects.append(Reject(str(error), printable(line)))

    def encode_reports(self, reports: Sequence[Report]) -> bytes:
        return "".join(f"{json.dumps(to_fields(report))}\n" for report in reports).encode()

    def _report(self, text: str) -> Report:
        vehicle = self.settings.vehicle
        if message := self._message.fullmatch(text):
            if message[1]:
                raise BadItemError(mqtt.RETAINED)
            vehicle, text = unquote(message[2]), message[3].strip(_PADDING)
        if self.settings.scanner:
            return Report(kind="scan", vehicle=vehicle, label=text)
        item = parse(text) if text.startswith(("{", "[")) else fields_of_words(text)
        if isinstance(item, Unreadable):
            raise BadItemError("not JSON")
        return from_fields(item, vehicle)
