"""Marvelmind hedgehogs and modems, through their binary stream."""

from collections.abc import Mapping, Sequence
from typing import Any
from zoneinfo import ZoneInfo

from pydantic import Field, field_validator

from hardware.contract import Decoded, Driver, Kind, PluginSettings, Reading, Reject, Sensor
from hardware.drivers.marvelmind import packets
from hardware.drivers.marvelmind.framing import Framer


class MarvelmindDriver(Driver):
    label = "Marvelmind"
    baud = 500_000
    sensor = Sensor(kind=Kind.RANGE, sigma=0.02, reach_m=30.0, rate_hz=8.0)

    class Settings(PluginSettings):
        clock_zone: str = Field(
            default="",
            max_length=64,
            title="Time zone of the device's clock",
            description="Such as UTC or Europe/Berlin. Leave it empty to ignore that clock, which "
            "may keep local time, and date readings by their arrival.",
        )

        @field_validator("clock_zone")
        @classmethod
        def _known_zone(cls, name: str) -> str:
            try:
                return name and ZoneInfo(name).key
            except (KeyError, ValueError, OSError) as error:
                raise ValueError(f"{name!r} is not a time zone such as Europe/Berlin") from error

    def __init__(self, settings: Any) -> None:
        super().__init__(settings)
        self._zone = ZoneInfo(settings.clock_zone) if settings.clock_zone else None
        self._framer = Framer()

    def feed(self, data: bytes) -> Decoded:
        return self._decode(self._framer.feed(data))

    def finish(self) -> Decoded:
        return self._decode(self._framer.feed(b"", is_last=True))

    def save(self) -> bytes:
        return self._framer.save()

    def restore(self, state: bytes) -> None:
        self._framer.restore(state)

    def encode(
        self, readings: Sequence[Reading], beacons_m: Mapping[str, tuple[float, float, float]]
    ) -> bytes:
        return packets.encode(readings, self._zone)

    def _decode(self, frames: list[bytes | Reject]) -> Decoded:
        decoded = Decoded()
        for frame in frames:
            if isinstance(frame, Reject):
                decoded.rejects.append(frame)
            else:
                packets.decode(frame, self._zone, decoded)
        return decoded
