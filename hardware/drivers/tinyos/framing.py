"""The serial framing of TEP 113: flag bytes, escapes and a CRC."""

from binascii import crc_hqx

FLAG = b"\x7e"
ESCAPE = b"\x7d"

ACKNOWLEDGEMENT = 0x43
DATA_TO_ACKNOWLEDGE = 0x44
DATA = 0x45
VERSION_1_TYPES = (0x40, 0x41, 0x42)


def pack(body: bytes) -> bytes:
    checked = body + crc_hqx(body, 0).to_bytes(2, "little")
    return FLAG + checked.replace(ESCAPE, b"\x7d\x5d").replace(FLAG, b"\x7d\x5e") + FLAG


def unpack(frame: bytes) -> bytes:
    """The body of what stood between two flags, from its type byte on. Empty if it is damaged."""
    if ESCAPE in frame:
        plain, *escaped = frame.split(ESCAPE)
        if not all(escaped):
            return b""
        frame = plain + b"".join(bytes([part[0] ^ 0x20]) + part[1:] for part in escaped)
    body = frame[:-2]
    return body if crc_hqx(body, 0) == int.from_bytes(frame[-2:], "little") else b""
