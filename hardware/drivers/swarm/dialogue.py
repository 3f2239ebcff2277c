"""Starts a module and asks it for ranges, with one request outstanding.

A range reply names no node, so a late one could be taken for the next node's. After a missed
reply, nothing is asked until the module has answered `GNID`: replies come in order, so none is
then still on its way. That also keeps our notes from making a dead module look alive.
"""

import re
import time
from collections.abc import Sequence
from itertools import cycle

from hardware.contract import Port
from hardware.drivers.swarm import formats

REPLY_S = 0.5
MAX_REPLY_BYTES = 64

_ANY_REPLY = re.compile(rb"=[ -~]+[\r\n]")
_ID_REPLY = re.compile(rf"={formats.ID}[\r\n]".encode())


class Dialogue:
    def __init__(self, nodes: Sequence[str], rounds_hz: float) -> None:
        self._nodes = cycle(nodes)
        self._gap_s = 1 / (rounds_hz * len(nodes)) if nodes else None
        self._due_s = 0.0
        self._in_step = False

    def start(self, port: Port) -> None:
        """Neither command is a toggle, so a module that is streaming carries on."""
        self._in_step = _ask(port, "GNID", _ID_REPLY)
        if self._gap_s is None:
            _ask(port, "ERRN 1", _ANY_REPLY)

    def poll(self, port: Port) -> None:
        if time.monotonic() < self._due_s:
            return
        if not self._in_step:
            self.start(port)
        elif self._gap_s is not None:
            self._due_s = time.monotonic() + self._gap_s
            node = next(self._nodes)
            port.note(formats.note(node))
            self._in_step = _ask(port, f"RATO 0 {node}", _ANY_REPLY)


def _ask(port: Port, command: str, reply: re.Pattern[bytes]) -> bool:
    port.write(f"{command}\r\n".encode())
    heard = b""
    deadline_s = time.monotonic() + REPLY_S
    while time.monotonic() < deadline_s:
        heard = heard[-MAX_REPLY_BYTES:] + port.read()
        if reply.search(heard):
            return True
    return False
