"""The scans that FIND3's clients post: the levels of the transmitters that one device hears."""

import json
import math
import re
from collections.abc import Mapping, Sequence
from typing import Any

from pydantic import Field

from hardware.contract import Decoded, Kind, PluginSettings, Reading, Sensor
from hardware.drivers.json_http.fields import BadItemError, name_in, number_in
from hardware.drivers.json_http.messages import MessageDriver

RADIOS = frozenset({"wifi", "bluetooth", "ble"})

_FAMILY = re.compile(r'("f"\s*:\s*")[^"]*')


class Find3Driver(MessageDriver):
    label = "FIND3 clients (Wi-Fi, Bluetooth)"
    sensor = Sensor(kind=Kind.RSSI, sigma=4.0, reach_m=50.0, rate_hz=0.25)
    filter = "fingerprint"

    class Settings(PluginSettings):
        device_time: bool = Field(
            default=True,
            title="Use the clients' clocks",
            description="Switch this off if they are wrong. The time of arrival then counts.",
        )

    def decode_item(self, item: Any, into: Decoded) -> None:
        if not isinstance(item, dict):
            raise BadItemError("not an object")
        device, sensors = name_in(item, "d").lower(), item.get("s")
        if not (isinstance(sensors, dict) and any(sensors.values())):
            raise BadItemError("no measurement")
        time_ms = number_in(item, "t", required=False) if self.settings.device_time else 0
        time_s = time_ms / 1000 or math.nan
        is_passive = item.get("passive") is True  # a fixed scanner, which hears tags
        for radio, levels in sensors.items():
            if radio.lower() not in RADIOS or not isinstance(levels, dict | None):
                self.reject("not a radio's levels", {radio: levels}, into)
                continue
            for transmitter, level in (levels or {}).items():
                heard = transmitter.strip().lower()
                if type(level) not in (int, float) or not heard:
                    self.reject("unreadable level", {transmitter: level}, into)
                    continue
                tag, beacon = (heard, device) if is_passive else (device, heard)
                into.readings.append(Reading(Kind.RSSI, tag, beacon, float(level), time_s=time_s))

    def describe(self, item: Any) -> str:
        """The family may be a token."""
        return _FAMILY.sub(r"\1", super().describe(item))

    def encode(
        self, readings: Sequence[Reading], beacons_m: Mapping[str, tuple[float, float, float]]
    ) -> bytes:
        scans: dict[str, dict[str, Any]] = {}
        for reading in readings:
            if reading.kind != Kind.RSSI:
                raise ValueError("A FIND3 client reports only signal strengths.")
            time_ms = 0 if math.isnan(reading.time_s) else round(reading.time_s * 1000)
            empty = {"f": "simulated", "d": reading.tag, "t": time_ms, "s": {"wifi": {}}}
            scans.setdefault(reading.tag, empty)["s"]["wifi"][reading.beacon] = round(reading.value)
        return "".join(f"{json.dumps(scan)}\n" for scan in scans.values()).encode()
