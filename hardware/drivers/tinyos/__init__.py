"""Signal levels from a TinyOS 2 base mote that runs the RssiDemo application."""

import struct
import time
from collections.abc import Mapping, Sequence
from typing import Any

from pydantic import Field

from hardware.contract import Decoded, Kind, PluginSettings, Port, Reading, Reject, Sensor
from hardware.drivers.tinyos import framing
from hardware.lines import StatefulLineDriver
from hardware.screening import MAX_NAME_CHARS

BAD_FRAME = "bad CRC (wrong baud rate?)"
OLD_FORMAT = "TinyOS 1 frame"
MALFORMED = "malformed packet"
OTHER_TYPE = "another message type"

LISTEN_S = 0.5
BROADCAST = 0xFFFF
USUAL_GROUP = 0x22

# dispatch, destination, source, length, group, message type
_HEADER = struct.Struct(">BHHBBB")
_LEVEL = struct.Struct(">h")


class TinyosDriver(StatefulLineDriver):
    """A frame is a line here, with the flag byte as its line end."""

    label = "TinyOS motes (RssiDemo)"
    sensor = Sensor(kind=Kind.RSSI, sigma=4.0, reach_m=30.0, rate_hz=4.0)
    filter = "fingerprint"

    class Settings(PluginSettings):
        beacon: str = Field(
            default="",
            max_length=MAX_NAME_CHARS,
            title="This base mote's beacon",
            description="If the base mote is fixed and the tags transmit, the beacon at its place. "
            "Empty if it rides on the tag.",
        )
        offset_db: float = Field(
            default=-45.0,
            ge=-200,
            le=200,
            title="Offset from raw level to dBm",
            description="About -45 for the CC2420 radio of a TelosB or Tmote.",
        )
        message_type: int = Field(default=10, ge=0, le=255, title="Active message type")

    def __init__(self, settings: Any) -> None:
        super().__init__(settings)
        self._heard = b""

    def cut(self, stream: bytes) -> list[bytes]:
        return stream.split(framing.FLAG)

    def decode_line(self, line: bytes, into: Decoded) -> None:
        if reason := self._decode_frame(framing.unpack(line), into):
            into.rejects.append(Reject(reason, line[:48].hex(" ")))

    def _decode_frame(self, body: bytes, into: Decoded) -> str | None:
        """Returns the reason, if the frame is rejected."""
        if not body:
            return BAD_FRAME
        if body[0] == framing.DATA:
            return self._decode_packet(body[1:], into)
        if body[0] == framing.DATA_TO_ACKNOWLEDGE:
            # The same sequence number and content again: the mote missed our acknowledgement.
            is_repeat = self.memory.get("last") == body.hex()
            self.memory["last"] = body.hex()
            return None if is_repeat else self._decode_packet(body[2:], into)
        if body[0] == framing.ACKNOWLEDGEMENT:
            return None
        return OLD_FORMAT if body[0] in framing.VERSION_1_TYPES else MALFORMED

    def _decode_packet(self, packet: bytes, into: Decoded) -> str | None:
        if len(packet) < _HEADER.size:
            return MALFORMED
        dispatch, _, source, length, _, message_type = _HEADER.unpack_from(packet)
        if dispatch or message_type != self.settings.message_type:
            return OTHER_TYPE
        if not length == len(packet) - _HEADER.size == _LEVEL.size:
            return MALFORMED
        rssi_dbm = _LEVEL.unpack_from(packet, _HEADER.size)[0] + self.settings.offset_db
        own = self.settings.beacon
        tag, beacon = (str(source), own) if own else ("", str(source))
        into.readings.append(Reading(Kind.RSSI, tag, beacon, rssi_dbm))
        return None

    def poll(self, port: Port) -> None:
        """Acknowledge the frames that ask for it.

        What the caller reads between two polls is not seen here. Returning just after a whole
        frame makes that least likely to be anything.
        """
        deadline_s = time.monotonic() + LISTEN_S
        while time.monotonic() < deadline_s:
            *frames, self._heard = self.cut(self._heard[-self.max_line_bytes :] + port.read())
            for body in map(framing.unpack, frames):
                if len(body) > 1 and body[0] == framing.DATA_TO_ACKNOWLEDGE:
                    port.write(framing.pack(bytes([framing.ACKNOWLEDGEMENT, body[1]])))
            if any(frames) and not self._heard:
                return

    def encode(
        self, readings: Sequence[Reading], beacons_m: Mapping[str, tuple[float, float, float]]
    ) -> bytes:
        own = self.settings.beacon
        if any(reading.kind != Kind.RSSI for reading in readings):
            raise ValueError("A mote reports only signal levels.")
        if own and any(reading.beacon != own for reading in readings):
            raise ValueError(f"This base mote reports only levels at its own beacon, {own}.")
        if not own and len({reading.tag for reading in readings}) > 1:
            raise ValueError("A base mote on a tag reports the levels of that tag only.")
        return b"".join(self._frame(r.tag if own else r.beacon, r.value) for r in readings)

    def _frame(self, source: str, rssi_dbm: float) -> bytes:
        if not (source.isdecimal() and int(source) < BROADCAST):
            raise ValueError(f"A mote's id is a number from 0 to 65534, not {source!r}.")
        if not abs(rssi_dbm) < 1_000:
            raise ValueError(f"A mote cannot report {rssi_dbm} dBm.")
        fields = BROADCAST, int(source), _LEVEL.size, USUAL_GROUP, self.settings.message_type
        level = _LEVEL.pack(round(rssi_dbm - self.settings.offset_db))
        return framing.pack(bytes([framing.DATA]) + _HEADER.pack(0, *fields) + level)
