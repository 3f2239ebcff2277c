"""Ranges, signal strengths and ready-made positions, posted as JSON."""

import json
from collections.abc import Mapping, Sequence
from typing import Any

from hardware.bulk_ranges import Ranges
from hardware.contract import Decoded, Reading
from hardware.drivers.json_http.fields import from_fields, to_fields
from hardware.drivers.json_http.messages import MessageDriver
from hardware.drivers.json_http.ranges import only_ranges


class JsonDriver(MessageDriver):
    label = "JSON over HTTP"

    def decode_item(self, item: Any, into: Decoded) -> None:
        into.readings += from_fields(item)

    def only_ranges(self, data: bytes) -> Ranges | None:
        return only_ranges(data)

    def encode(
        self, readings: Sequence[Reading], beacons_m: Mapping[str, tuple[float, float, float]]
    ) -> bytes:
        return "".join(f"{json.dumps(to_fields(reading))}\n" for reading in readings).encode()
