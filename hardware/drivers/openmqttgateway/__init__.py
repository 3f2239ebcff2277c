"""OpenMQTTGateway and Theengs Gateway: receivers that publish Bluetooth advertisements."""

import re
from collections.abc import Mapping, Sequence
from typing import Any

from hardware.contract import Decoded, Kind, PluginSettings, Reading, Sensor
from hardware.drivers import mqtt
from hardware.drivers.json_http.fields import name_in, number_in

_BARE_MAC = re.compile("[0-9A-Fa-f]{12}")


class OpenmqttgatewayDriver(mqtt.MqttDriver):
    label = "OpenMQTTGateway or Theengs Gateway (Bluetooth)"
    sensor = Sensor(kind=Kind.RSSI, sigma=6.0, reach_m=20.0, rate_hz=0.2)
    filter = "fingerprint"
    topic = re.compile(r"(?:[^/]*/)*?([^/]+)/BTtoMQTT/([^/]+)")

    class Settings(PluginSettings):
        base_topic: mqtt.BaseTopic = "home"

    def topics(self) -> list[str]:
        return [f"{self.settings.base_topic}/+/BTtoMQTT/+"]

    def decode_payload(
        self, names: tuple[str, ...], payload: dict[str, Any], into: Decoded
    ) -> None:
        gateway, device = names
        tag = name_in(payload, "id") or _with_colons(device)
        if tag.count(":") == 5:  # a MAC, which comes in either case
            tag = tag.upper()
        mqtt.add_battery(tag, payload.get("volt"), payload.get("batt"), into)
        if payload.get("rssi") is not None:  # sensor and presence messages have none
            into.readings.append(Reading(Kind.RSSI, tag, gateway, number_in(payload, "rssi")))

    def encode(
        self, readings: Sequence[Reading], beacons_m: Mapping[str, tuple[float, float, float]]
    ) -> bytes:
        return b"".join(map(self._message, readings))

    def _message(self, reading: Reading) -> bytes:
        mqtt.check_publishable(reading)
        device = reading.tag.replace(":", "")
        topic = f"{self.settings.base_topic}/{reading.beacon}/BTtoMQTT/{device}"
        return mqtt.encode_message(topic, {"id": reading.tag, "rssi": round(reading.value)})


def _with_colons(device: str) -> str:
    return ":".join(re.findall("..", device)) if _BARE_MAC.fullmatch(device) else device
