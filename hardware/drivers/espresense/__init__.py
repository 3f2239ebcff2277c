"""ESPresense: ESP32 receivers that publish the level of each Bluetooth tag they hear."""

import re
from collections.abc import Mapping, Sequence
from typing import Any

from hardware.contract import Decoded, Kind, PluginSettings, Reading, Sensor
from hardware.drivers import mqtt
from hardware.drivers.json_http.fields import number_in


class EspresenseDriver(mqtt.MqttDriver):
    label = "ESPresense (Bluetooth)"
    sensor = Sensor(kind=Kind.RSSI, sigma=5.0, reach_m=16.0, rate_hz=0.2)
    filter = "fingerprint"
    topic = re.compile(r".+?/devices/([^/]+)/([^/]+)")

    class Settings(PluginSettings):
        base_topic: mqtt.BaseTopic = "espresense"

    def topics(self) -> list[str]:
        return [f"{self.settings.base_topic}/devices/+/+"]

    def decode_payload(
        self, names: tuple[str, ...], payload: dict[str, Any], into: Decoded
    ) -> None:
        tag, room = names
        mqtt.add_battery(tag, payload.get("mV"), payload.get("batt"), into, scale=0.001)
        # `distance` is only this level put through a formula, so it is no range.
        into.readings.append(Reading(Kind.RSSI, tag, room, number_in(payload, "rssi")))

    def encode(
        self, readings: Sequence[Reading], beacons_m: Mapping[str, tuple[float, float, float]]
    ) -> bytes:
        return b"".join(map(self._message, readings))

    def _message(self, reading: Reading) -> bytes:
        mqtt.check_publishable(reading)
        topic = f"{self.settings.base_topic}/devices/{reading.tag}/{reading.beacon}"
        payload = {"id": reading.tag, "rssi@1m": -59, "rssi": round(reading.value, 2)}
        return mqtt.encode_message(topic, payload)
