"""A base for drivers whose every message is a whole JSON document, or JSON lines."""

from abc import abstractmethod
from typing import Any

from hardware.contract import Decoded, Driver, Reject
from hardware.drivers.json_http.documents import Unreadable, items, sample
from hardware.drivers.json_http.fields import BadItemError

MAX_REJECTS = 1000  # of one message; describing a megabyte of junk would hold up the pipeline


class MessageDriver(Driver):
    transports = ("http",)
    _unlisted = 0

    @abstractmethod
    def decode_item(self, item: Any, into: Decoded) -> None:
        """Add what one item holds, or raise BadItemError."""

    def feed(self, data: bytes) -> Decoded:
        decoded = Decoded()
        self._unlisted = 0
        for item in items(data):
            if isinstance(item, Unreadable):
                self.reject("not JSON", item, decoded)
                continue
            try:
                self.decode_item(item, decoded)
            except BadItemError as error:
                self.reject(str(error), item, decoded)
        if self._unlisted:
            more = f"{self._unlisted} more in this message"
            decoded.rejects.append(Reject("too many bad items", more))
        return decoded

    def reject(self, reason: str, item: Any, into: Decoded) -> None:
        if len(into.rejects) < MAX_REJECTS:
            into.rejects.append(Reject(reason, self.describe(item)))
        else:
            self._unlisted += 1

    def describe(self, item: Any) -> str:
        return sample(item)
