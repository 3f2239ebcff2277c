"""`FF 47 | code u16 | length u8 | payload | CRC-16/MODBUS`, little-endian.

Nothing is escaped, so a header may be mere payload. Only its CRC makes a frame.
"""

import re
import struct

from fastcrc import crc16

from hardware.contract import Reject

BAD_CRC = "bad CRC"
UNFINISHED = "unfinished frame"
NOISE = "no frames (wrong baud rate?)"

STREAM = b"\xff\x47"
HEADER_BYTES = 5
CRC_BYTES = 2
NOISE_BYTES = 512  # more than the longest frame; endless noise is reported in blocks of this size
SAMPLE_BYTES = 48

_START = re.compile(rb"\xff(?:[\x47\x4a]|\Z)")


def frame(code: int, payload: bytes) -> bytes:
    body = STREAM + struct.pack("<HB", code, len(payload)) + payload
    return body + crc16.modbus(body).to_bytes(CRC_BYTES, "little")


def reject(reason: str, data: bytes) -> Reject:
    return Reject(reason, data[:SAMPLE_BYTES].hex(" "))


class Framer:
    def __init__(self) -> None:
        self._pending = b""
        self._searched = 0  # this many pending bytes are known to start no frame

    def feed(self, data: bytes, is_last: bool = False) -> list[bytes | Reject]:
        """Good frames, and a reject for each stretch between them."""
        stream = self._pending + data
        found: list[bytes | Reject] = []
        taken, at = 0, self._searched
        while True:
            match = _START.search(stream, at)
            at = match.start() if match else len(stream)
            while at - taken >= NOISE_BYTES:
                found.append(_stray(stream[taken : taken + NOISE_BYTES]))
                taken += NOISE_BYTES
            end = _frame_end(stream, at)
            is_whole = end <= len(stream)
            if not match or not (is_whole or is_last):
                break
            if is_whole and crc16.modbus(candidate := stream[at:end]) == 0:
                if taken < at:
                    found.append(_stray(stream[taken:at]))
                found.append(candidate)
                taken = at = end
            else:
                at += 1
        if is_last and taken < at:
            found.append(_stray(stream[taken:]))
            taken = at
        self._pending, self._searched = stream[taken:], at - taken
        return found

    def save(self) -> bytes:
        return self._searched.to_bytes(2, "little") + self._pending if self._pending else b""

    def restore(self, state: bytes) -> None:
        self._searched, self._pending = int.from_bytes(state[:2], "little"), state[2:]


def _frame_end(stream: bytes, at: int) -> int:
    payload_at = at + HEADER_BYTES
    return payload_at + (stream[payload_at - 1] if payload_at <= len(stream) else 0) + CRC_BYTES


def _stray(data: bytes) -> Reject:
    if data.startswith(STREAM) and _frame_end(data, 0) <= len(data):
        return reject(BAD_CRC, data)
    return reject(NOISE if len(data) == NOISE_BYTES else UNFINISHED, data)
