"""MIT Cricket v2 listeners, on the tag or on the ceiling."""

import time
from collections.abc import Mapping, Sequence
from typing import Any, Literal

from pydantic import Field

from hardware.contract import Decoded, Kind, PluginSettings, Port, Reading, Reject, Sensor
from hardware.drivers.cricket import formats
from hardware.lines import LineDriver
from hardware.screening import MAX_NAME_CHARS

LISTEN_S = 1.5  # a beacon fires at least every 1.332 s
UNIT_M = {"cm": 0.01, "inch": 0.0254}


class CricketDriver(LineDriver):
    label = "MIT Cricket v2"
    sensor = Sensor(kind=Kind.RANGE, sigma=0.02, reach_m=10.5, opening_deg=80.0, rate_hz=1.0)
    filter = "ultrasound"

    class Settings(PluginSettings):
        temperature_c: float = Field(
            default=20.0,
            ge=-40,
            le=60,
            title="Air temperature (°C)",
            description="Sets the speed of sound. Being 6 °C (11 °F) out puts ranges off by 1 %.",
        )
        beacon: str = Field(
            default="",
            max_length=MAX_NAME_CHARS,
            title="This listener's beacon",
            description="If the listener is fixed and the tags transmit, the beacon at its place. "
            "Empty if it rides on the tag.",
        )
        unit: Literal["cm", "inch"] = Field(
            default="cm",
            title="Unit of the listener's own distances",
            description="Used only for lines without a flight time.",
        )

    def __init__(self, settings: Any) -> None:
        super().__init__(settings)
        self._sound_m_per_us = (331.3 + 0.606 * settings.temperature_c) * 1e-6

    def decode_line(self, line: bytes, into: Decoded) -> None:
        heard = formats.parse(line)
        if heard is None:
            return
        if isinstance(heard, Reject):
            into.rejects.append(heard)
            return
        sender, distance, flight_us = heard
        if flight_us:
            range_m = flight_us * self._sound_m_per_us
        elif distance:
            range_m = distance * UNIT_M[self.settings.unit]
        else:
            return  # radio carries three times as far as ultrasound, so this is no fault
        own = self.settings.beacon
        tag, beacon = (sender, own) if own else ("", sender)
        into.readings.append(Reading(Kind.RANGE, tag, beacon, range_m))

    def start(self, port: Port) -> None:
        heard = b""
        deadline_s = time.monotonic() + LISTEN_S
        while time.monotonic() < deadline_s:
            *lines, heard = self.cut(heard[-self.max_line_bytes :] + port.read())
            if any(b"ID=" in line for line in lines):
                return
        port.write(b"P OU 3\r")

    def encode(
        self, readings: Sequence[Reading], beacons_m: Mapping[str, tuple[float, float, float]]
    ) -> bytes:
        own = self.settings.beacon
        if any(reading.kind != Kind.RANGE for reading in readings):
            raise ValueError("A Cricket reports only ranges.")
        if own and any(reading.beacon != own for reading in readings):
            raise ValueError(f"This listener reports only ranges to its own beacon, {own}.")
        if not own and len({reading.tag for reading in readings}) > 1:
            raise ValueError("A listener on a tag reports the ranges of that tag only.")
        return b"".join(
            formats.line(
                sender=reading.tag if own else reading.beacon,
                distance=round(reading.value / UNIT_M[self.settings.unit]),
                flight_us=round(reading.value / self._sound_m_per_us),
                time_s=reading.time_s,
            )
            for reading in readings
        )
