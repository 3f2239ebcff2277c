"""Qorvo DWM1001 modules with PANS firmware: a tag's or listener's shell, or the MQTT gateway."""

from collections.abc import Mapping, Sequence
from typing import Any

from hardware.contract import Decoded, Kind, Port, Reading, Sensor
from hardware.drivers.dwm1001 import formats, gateway
from hardware.drivers.dwm1001.shell import Shell
from hardware.lines import LineDriver


class Dwm1001Driver(LineDriver):
    label = "Qorvo DWM1001 (UWB)"
    transports = ("serial", "mqtt", "http")
    sensor = Sensor(kind=Kind.RANGE, sigma=0.1, reach_m=25.0, rate_hz=10.0)
    filter = "range"
    detects_cut_lines = True  # every length has exactly two decimals

    def __init__(self, settings: Any) -> None:
        super().__init__(settings)
        self._switched_on: Port | None = None

    def decode_line(self, line: bytes, into: Decoded) -> None:
        (gateway if gateway.is_message(line) else formats).decode_line(line, into)

    def topics(self) -> list[str]:
        return [gateway.TOPIC_FILTER]

    def start(self, port: Port) -> None:
        is_on = Shell(port).switch_on(was_on=port is self._switched_on)
        self._switched_on = port if is_on else None

    def encode(
        self, readings: Sequence[Reading], beacons_m: Mapping[str, tuple[float, float, float]]
    ) -> bytes:
        return formats.encode(readings, beacons_m)
