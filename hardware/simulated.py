"""Simulated readings as the bytes that a real device would send."""

from collections.abc import Mapping, Sequence
from itertools import groupby

from hardware.contract import Driver, Kind, Reading
from tracking.contract import NO_BEACON, Records


class SimulatedDevice:
    """One connection's device. It speaks through its driver's `encode`.

    `beacons_m` maps names to places, in the order of the rows that the sensor was given.
    `tag_names[tag]` names each integer tag. A DWM1001 sends the ranges of one tag only, and
    its ids are 4 hex digits; the `json` driver carries any number of tags.

        sensor = RangeSensor(list(beacons_m.values()), seed=1)
        device = SimulatedDevice(driver, beacons_m, ["P-001", "P-002"])
        body = device.emit(sensor.measure(now_s, [0, 1], positions_m))
    """

    def __init__(
        self,
        driver: Driver,
        beacons_m: Mapping[str, tuple[float, float, float]],
        tag_names: Sequence[str] | Mapping[int, str],
    ) -> None:
        self._driver = driver
        self._beacons_m = beacons_m
        self._beacon_names = {NO_BEACON: "", **dict(enumerate(beacons_m))}
        self._tag_names = tag_names

    def emit(self, readings: Records) -> bytes:
        """The bytes for READING rows in time order."""
        named = (
            Reading(
                kind=Kind(kind),
                tag=self._tag_names[tag],
                beacon=self._beacon_names[beacon],
                value=value,
                x_m=x_m,
                y_m=y_m,
                z_m=z_m,
                time_s=time_s,
            )
            for time_s, tag, beacon, kind, value, x_m, y_m, z_m in readings.tolist()
        )
        return b"".join(
            self._driver.encode(list(instant), self._beacons_m)
            for _, instant in groupby(named, key=lambda reading: reading.time_s)
        )
