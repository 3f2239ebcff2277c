"""Location updates in the JSON of an omlox hub."""

import json
import math
from collections.abc import Mapping, Sequence
from datetime import UTC, datetime
from typing import Any

from pydantic import Field

from hardware.contract import Decoded, Kind, PluginSettings, Reading
from hardware.drivers.json_http.fields import BadItemError, name_in, number_in
from hardware.drivers.json_http.messages import MessageDriver

NOT_LOCAL = "coordinates are not local (crs)"


class OmloxDriver(MessageDriver):
    label = "omlox location updates"
    filter = "position"

    class Settings(PluginSettings):
        source: str = Field(
            default="",
            max_length=100,
            title="Source",
            description="Take only this zone's locations, as each has its own axes. Empty for all.",
        )
        floor: int | None = Field(
            default=None,
            ge=-100,
            le=1000,
            title="Floor",
            description="Take only this floor's locations; 0 is the ground. Empty for all.",
        )
        accuracy_factor: float = Field(
            default=1.0,
            ge=0.1,
            le=10,
            title="Accuracy factor",
            description="Turns the sender's accuracy into a 95 % radius: 1.6 if it holds 68 %.",
        )

    def decode_item(self, item: Any, into: Decoded) -> None:
        if not (isinstance(item, dict) and "event" in item):
            into.readings.append(self._reading(item))
        elif item["event"] == "error":
            raise BadItemError("the hub reported an error")
        elif item["event"] == "message" and item.get("topic") == "location_updates":
            payload = item.get("payload")
            for location in payload if isinstance(payload, list) else [payload]:
                try:
                    into.readings.append(self._reading(location))
                except BadItemError as error:
                    self.reject(str(error), location, into)

    def _reading(self, location: Any) -> Reading:
        if not isinstance(location, dict):
            raise BadItemError("not an object")
        if location.get("crs") not in (None, "", "local"):
            raise BadItemError(NOT_LOCAL)
        settings = self.settings
        if settings.source and name_in(location, "source").lower() != settings.source.lower():
            raise BadItemError("another source")
        if settings.floor is not None and (location.get("floor") or 0) != settings.floor:
            raise BadItemError("another floor")
        tag = name_in(location, "provider_id")
        if not tag:
            raise BadItemError("provider_id is missing")
        x_m, y_m, z_m = _point_m(location.get("position"))
        accuracy_m = number_in(location, "accuracy", required=False)
        # Senders write 0 or -1 for "not known", which must not pass for a perfect fix.
        radius_m = accuracy_m * settings.accuracy_factor if accuracy_m > 0 else math.nan
        return Reading(Kind.POSITION, tag, "", radius_m, x_m, y_m, z_m, _time_s(location))

    def encode(
        self, readings: Sequence[Reading], beacons_m: Mapping[str, tuple[float, float, float]]
    ) -> bytes:
        return f"{json.dumps([self._location(reading) for reading in readings])}\n".encode()

    def _location(self, reading: Reading) -> dict[str, Any]:
        if reading.kind != Kind.POSITION or not reading.tag:
            raise ValueError("An omlox hub reports only the positions of named tags.")
        point_m = (reading.x_m, reading.y_m, reading.z_m)
        coordinates = [round(axis_m, 3) for axis_m in point_m if not math.isnan(axis_m)]
        location = {
            "position": {"type": "Point", "coordinates": coordinates},
            "source": self.settings.source or "simulated",
            "provider_type": "virtual",
            "provider_id": reading.tag,
            "floor": self.settings.floor or 0,
        }
        if not math.isnan(reading.value):
            location["accuracy"] = round(reading.value / self.settings.accuracy_factor, 3)
        if not math.isnan(reading.time_s):
            stamp = datetime.fromtimestamp(reading.time_s, UTC).isoformat(timespec="milliseconds")
            location["timestamp_generated"] = stamp.replace("+00:00", "Z")
        return location


def _point_m(point: Any) -> tuple[float, float, float]:
    if isinstance(point, dict) and point.get("type", "Point") == "Point":
        axes = point.get("coordinates")
        if type(axes) is list and len(axes) in (2, 3) and set(map(type, axes)) <= {int, float}:
            return float(axes[0]), float(axes[1]), float(axes[2]) if axes[2:] else math.nan
    raise BadItemError("position is not a point")


def _time_s(location: dict[str, Any]) -> float:
    stamp = location.get("timestamp_generated") or location.get("timestamp_sent")
    if not stamp:
        return math.nan
    try:
        moment = datetime.fromisoformat(stamp)
    except (TypeError, ValueError):
        raise BadItemError("unreadable time") from None
    return (moment if moment.tzinfo else moment.replace(tzinfo=UTC)).timestamp()
