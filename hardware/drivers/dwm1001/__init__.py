"""Qorvo DWM1001 modules with PANS firmware: a tag or a listener, through its UART shell."""

from collections.abc import Mapping, Sequence
from typing import Any

from hardware.contract import Decoded, Port, Reading
from hardware.drivers.dwm1001 import formats
from hardware.drivers.dwm1001.shell import Shell
from hardware.lines import LineDriver


class Dwm1001Driver(LineDriver):
    label = "Qorvo DWM1001 (UART shell)"
    detects_cut_lines = True  # every length has exactly two decimals

    def __init__(self, settings: Any) -> None:
        super().__init__(settings)
        self._switched_on: Port | None = None

    def decode_line(self, line: bytes, into: Decoded) -> None:
        formats.decode_line(line, into)

    def start(self, port: Port) -> None:
        is_on = Shell(port).switch_on(was_on=port is self._switched_on)
        self._switched_on = port if is_on else None

    def encode(
        self, readings: Sequence[Reading], beacons_m: Mapping[str, tuple[float, float, float]]
    ) -> bytes:
        return formats.encode(readings, beacons_m)
