"""Ranges, signal strengths and ready-made positions, posted as JSON."""

import json
from collections.abc import Mapping, Sequence

from hardware.contract import Decoded, Driver, Reading, Reject
from hardware.drivers.json_http.documents import Unreadable, items, sample
from hardware.drivers.json_http.fields import BadItemError, from_fields, to_fields

MAX_REJECTS = 1000  # of one message; describing a megabyte of junk would hold up the pipeline


class JsonDriver(Driver):
    label = "JSON over HTTP"
    transports = ("http",)

    def feed(self, data: bytes) -> Decoded:
        decoded = Decoded()
        unlisted = 0
        for item in items(data):
            if isinstance(item, Unreadable):
                reason = "not JSON"
            else:
                try:
                    decoded.readings += from_fields(item)
                    continue
                except BadItemError as error:
                    reason = str(error)
            if len(decoded.rejects) < MAX_REJECTS:
                decoded.rejects.append(Reject(reason, sample(item)))
            else:
                unlisted += 1
        if unlisted:
            decoded.rejects.append(Reject("too many bad items", f"{unlisted} more in this message"))
        return decoded

    def encode(
        self, readings: Sequence[Reading], beacons_m: Mapping[str, tuple[float, float, float]]
    ) -> bytes:
        return "".join(f"{json.dumps(to_fields(reading))}\n" for reading in readings).encode()
