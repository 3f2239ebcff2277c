"""Ranges, signal strengths and ready-made positions, posted as JSON."""

import json
from collections.abc import Mapping, Sequence

from hardware.contract import Decoded, Driver, Reading, Reject
from hardware.drivers.json_http.documents import Unreadable, items, sample
from hardware.drivers.json_http.fields import BadItemError, from_fields, to_fields


class JsonDriver(Driver):
    label = "JSON over HTTP"
    transports = ("http",)

    def feed(self, data: bytes) -> Decoded:
        decoded = Decoded()
        for item in items(data):
            if isinstance(item, Unreadable):
                decoded.rejects.append(Reject("not JSON", item.sample))
                continue
            try:
                decoded.readings += from_fields(item)
            except BadItemError as error:
                decoded.rejects.append(Reject(str(error), sample(item)))
        return decoded

    def encode(
        self, readings: Sequence[Reading], beacons_m: Mapping[str, tuple[float, float, float]]
    ) -> bytes:
        return "".join(f"{json.dumps(to_fields(reading))}\n" for reading in readings).encode()
