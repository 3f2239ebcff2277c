"""What the editor asks of the planner: a layout document, one installation, and its hardware."""

import math
from dataclasses import dataclass, replace

import numpy as np

from tracking.contract import Floats, Kind, Sensor
from tracking.layout.document import Beacon, Installation, Layout, Planning, Rack
from tracking.planning.hall import Hall, check_sensor
from warehouse.errors import InputError

TYPICAL = Sensor(kind=Kind.RANGE, sigma=0.1, reach_m=20.0, rate_hz=10.0)
WITHOUT_RANGES = {
    Kind.RSSI: "measures signal levels, whose error depends on the site's reflections more than"
    " on where the beacons hang. Survey the site to measure it",
    Kind.CHIRP: "times chirps, which place a tag only while it travels, so its error depends on"
    " the route",
}


@dataclass(frozen=True)
class Request:
    layout: Layout
    sensor: Sensor

    @property
    def installation(self) -> Installation:
        return chosen_installation(self.layout)

    @property
    def beacon_height_m(self) -> float:
        height_m = self.layout.planning.beacon_height_m
        if height_m is not None and height_m > self.layout.ceiling_m + 1e-3:
            raise InputError("New beacons cannot hang above the ceiling. Give a lower height.")
        return self.layout.ceiling_m if height_m is None else min(height_m, self.layout.ceiling_m)

    def hall(self) -> Hall:
        layout = self.layout
        if len(layout.outline_m) < 3:
            raise InputError("Draw the outline first.")
        walls_m = [(w.x1_m, w.y1_m, w.x2_m, w.y2_m, w.height_m or math.inf) for w in layout.walls]
        racks_m = [_block_m(rack) for rack in layout.racks]
        return Hall(
            outline_m=np.array(layout.outline_m, float),
            obstacles_m=np.array(walls_m, float).reshape(-1, 5),
            turned_racks_m=np.array(racks_m, float).reshape(-1, 9),
            tag_height_m=self.installation.tag_height_m,
        )


def chosen_installation(layout: Layout) -> Installation:
    if len(layout.installations) > 1:
        raise InputError("The planner takes one installation at a time.")
    return layout.installations[0] if layout.installations else Installation()


def places_m(beacons: list[Beacon]) -> Floats:
    return np.array([(b.x_m, b.y_m, b.z_m) for b in beacons], float).reshape(-1, 3)


def overridden(label: str, sensor: Sensor | None, planning: Planning) -> Sensor:
    """The figures to plan with. Hardware that gives no ranges is refused, with the reason."""
    if sensor is None or sensor.kind != Kind.RANGE:
        reason = WITHOUT_RANGES.get(sensor.kind) if sensor else None
        raise InputError(
            f"{label} {reason or 'states no noise or reach for ranges'}. The heat map and"
            " proposals need hardware that measures ranges."
        )
    sensor = replace(
        sensor,
        sigma=planning.sigma_m or sensor.sigma,
        reach_m=planning.reach_m or sensor.reach_m,
        opening_deg=planning.opening_deg or sensor.opening_deg,
    )
    check_sensor(sensor)
    return sensor


def block_m(
    x_m: float, y_m: float, heading_deg: float, length_m: float, depth_m: float, height_m: float
) -> list[float]:
    """A row of `Hall.turned_racks_m`. It runs from a corner, with its depth to the left."""
    angle = math.radians(heading_deg)
    along_m = length_m * np.array([math.cos(angle), math.sin(angle)])
    across_m = depth_m * np.array([-math.sin(angle), math.cos(angle)])
    corners_m = np.array([(0, 0), along_m, along_m + across_m, across_m])
    corners_m += (x_m, y_m)
    return [*corners_m.round(6).ravel(), height_m]


def _block_m(rack: Rack) -> list[float]:
    length_m, height_m = rack.bays * rack.bay_width_m, rack.levels * rack.level_height_m
    return block_m(rack.x_m, rack.y_m, rack.heading_deg, length_m, rack.depth_m, height_m)
