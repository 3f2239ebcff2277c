"""Nanotron swarm bee modules, through their ASCII API 3.0."""

from collections.abc import Mapping, Sequence
from typing import Any

from hardware.contract import Battery, Decoded, Kind, Port, Reading, Reject, Sensor
from hardware.drivers.swarm import formats
from hardware.drivers.swarm.dialogue import Dialogue
from hardware.drivers.swarm.settings import SwarmSettings
from hardware.lines import StatefulLineDriver, unreadable
from hardware.screening import printable

UNASKED = "reply to no request"
REFUSED = "command refused"
NO_OWN_ID = "the module's own id is not known"


class SwarmDriver(StatefulLineDriver):
    """Remembers the module's `own` id, the node last `asked` for, and the `last` result."""

    label = "Nanotron swarm bee"
    sensor = Sensor(kind=Kind.RANGE, sigma=0.36, reach_m=50.0, rate_hz=5.0)
    filter = "ekf"
    Settings = SwarmSettings

    def __init__(self, settings: Any) -> None:
        super().__init__(settings)
        self._beacons = frozenset(settings.beacons.split())
        self._dialogue = Dialogue(settings.poll.split(), settings.poll_hz)

    def start(self, port: Port) -> None:
        self._dialogue.start(port)

    def poll(self, port: Port) -> None:
        self._dialogue.poll(port)

    def finish(self) -> Decoded:
        self.memory.pop("asked", None)
        return super().finish()

    def decode_line(self, line: bytes, into: Decoded) -> None:
        if b"{" not in line:
            self._decode_message(line, into)
            return
        # A note falls wherever the stream happened to be. One inside a line applies after it.
        message = b""
        asked_later = None
        for index, part in enumerate(formats.NOTE.split(line)):
            if index % 2 == 0:
                message += part
            elif message:
                asked_later = part.decode()
            else:
                self.memory["asked"] = part.decode()
        if message:
            self._decode_message(message, into)
        if asked_later:
            self.memory["asked"] = asked_later

    def _decode_message(self, line: bytes, into: Decoded) -> None:
        text = line.decode("latin-1").replace(", ", ",").strip(" \t")
        if match := formats.RESULT.fullmatch(text):
            self._decode_result(*match.groups(), line=line, into=into)
        elif match := formats.PRESENCE.fullmatch(text):
            extras = formats.extras(match[2], match[3])
            if extras is None:
                into.rejects.append(unreadable(line))
            elif extras.volts is not None:
                into.batteries.append(Battery(match[1], extras.volts))
        elif match := formats.REQUEST.fullmatch(text):
            self.memory["asked"] = match[1]
        elif not formats.OTHER_NOTIFICATION.fullmatch(text):
            # Even an unreadable line uses up the request: it may have been the reply.
            self._decode_reply(text, self.memory.pop("asked", ""), line, into)

    def _decode_result(self, *fields: str, line: bytes, into: Decoded) -> None:
        initiator, responder, error, range_cm, mask, values = fields
        own, wanted = self.memory.get("own", ""), self.settings.results
        extras = formats.extras(mask, values)
        if extras is None:
            into.rejects.append(unreadable(line))
        elif wanted != "all" and not own:
            into.rejects.append(Reject(NO_OWN_ID, printable(line)))
        elif wanted != "all" and own != (initiator if wanted == "initiated" else responder):
            return
        elif error != "0":
            into.rejects.append(Reject(formats.failure(error), printable(line)))
        else:
            self._add(initiator, responder, int(range_cm), extras.rssi_dbm, into)
            # The extras describe the far end, and an overheard result has two of those.
            if extras.volts is not None and own in ("", initiator, responder):
                far_end = initiator if own == responder else responder
                into.batteries.append(Battery(far_end, extras.volts))

    def _decode_reply(self, text: str, asked: str, line: bytes, into: Decoded) -> None:
        own = self.memory.get("own", "")
        if match := formats.RANGE_REPLY.fullmatch(text):
            if not asked:
                into.rejects.append(Reject(UNASKED, printable(line)))
            elif match[1] != "0":
                into.rejects.append(Reject(formats.failure(match[1]), f"{asked}: {text}"))
            elif not own and self._is_tag(asked, "responder"):
                into.rejects.append(Reject(NO_OWN_ID, text))
            else:
                self._add(own, asked, int(match[2]), formats.level(match[3]), into)
        elif match := formats.ID_REPLY.fullmatch(text):
            self.memory["own"] = match[1]
        elif text == "=ERR":
            into.rejects.append(Reject(REFUSED, text))
        elif not formats.CHATTER.fullmatch(text):
            into.rejects.append(unreadable(line))

    def _is_tag(self, node: str, end: str) -> bool:
        return node not in self._beacons if self._beacons else bool(end == self.settings.tag_end)

    def _add(
        self, initiator: str, responder: str, range_cm: int, rssi_dbm: float | None, into: Decoded
    ) -> None:
        tag_began = self._is_tag(initiator, "initiator")
        if tag_began == self._is_tag(responder, "responder"):
            return  # between two tags, or two beacons
        tag, beacon = (initiator, responder) if tag_began else (responder, initiator)
        # Only one repeat is dropped, so that a range which truly stays the same is still heard.
        result = [tag, beacon, range_cm]
        if self.memory.pop("last", None) == result:
            return
        self.memory["last"] = result
        into.readings.append(Reading(Kind.RANGE, tag, beacon, range_cm / 100))
        if rssi_dbm is not None and self.settings.levels:
            into.readings.append(Reading(Kind.RSSI, tag, beacon, rssi_dbm))

    def encode(
        self, readings: Sequence[Reading], beacons_m: Mapping[str, tuple[float, float, float]]
    ) -> bytes:
        if any(reading.kind != Kind.RANGE for reading in readings):
            raise ValueError("A swarm bee is simulated for ranges only.")
        tag_begins = self.settings.tag_end == "initiator"
        return b"".join(
            formats.result_line(*((tag, beacon) if tag_begins else (beacon, tag)), range_m)
            for _, tag, beacon, range_m, *_ in readings
        )
