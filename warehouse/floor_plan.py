"""A warehouse's floor as an SVG, to which a page or a report adds marks and a heat map."""

from collections.abc import Iterable

import numpy as np
from numpy.typing import ArrayLike, NDArray

from warehouse import drawing as draw
from warehouse.models import Warehouse

WIDTH, MOST_DEPTH = 600.0, 480.0
LEFT, TOP, RIGHT, BOTTOM, SCALE_HEIGHT = 56.0, 24.0, 28.0, 28.0, 52.0


class FloorPlan:
    """Places are given in metres, and labelled in the warehouse's unit. y runs up the page."""

    def __init__(self, warehouse: Warehouse) -> None:
        self._warehouse = warehouse
        outline_m = np.array(warehouse.outline_m, float)
        self._least_m, self._most_m = outline_m.min(axis=0), outline_m.max(axis=0)
        width_m, depth_m = self._most_m - self._least_m
        self._per_m = float(min((WIDTH - LEFT - RIGHT) / width_m, MOST_DEPTH / depth_m))
        self._height = TOP + float(depth_m) * self._per_m + BOTTOM
        self._under: list[str] = []
        self._over: list[str] = []

    def dots(self, points_m: ArrayLike, colour: str = draw.INK, size: float = 5.0) -> None:
        points = self._drawn(points_m)
        self._over += [draw.dots(points, "#fff", size + 2), draw.dots(points, colour, size)]

    def mark(self, x_m: float, y_m: float, label: str, colour: str = draw.ORANGE) -> None:
        self.dots([(x_m, y_m)], colour, 11.0)
        x, y = self._drawn([(x_m, y_m)])[0].tolist()
        words = draw.text(x, y - 10, label, "end" if x > WIDTH - 80 else "middle")
        self._over.append(
            draw.element("g", words, stroke="#fff", stroke_width=3, paint_order="stroke")
        )

    def heat(
        self,
        values: NDArray[np.float64],
        corner_m: tuple[float, float],
        cell_m: float,
        limits: tuple[float, float],
        caption: str,
    ) -> None:
        """`values` is (rows, columns) from the corner with the least x and y. Adds its scale."""
        (least, most), (depth, width) = limits, np.multiply(values.shape, cell_m * self._per_m)
        x, y = self._drawn([corner_m])[0]
        shares = (values[::-1] - least) / (most - least)
        self._under.append(draw.heat(shares, x, y - depth, width, depth))
        top, length = self._height + 4, 300.0
        self._over += [
            draw.heat(np.linspace(0, 1, 64)[None], LEFT, top, length, 14.0),
            draw.text(LEFT + length + 12, top + 12, caption, "start"),
            *(
                draw.text(LEFT + length * (tick - least) / (most - least), top + 30, f"{tick:g}")
                for tick in draw.ticks(least, most)
            ),
        ]
        self._height += SCALE_HEIGHT

    def svg(self, label: str) -> str:
        """Its data attributes turn a point of the drawing into the warehouse's own x and y."""
        units = self._warehouse.unit_system
        x, y = self._drawn([(0, 0)])[0].tolist()
        parts = [*self._axes(), *self._under, *self._building(), *self._over]
        per_unit = self._per_m * units.metres(1)
        return draw.svg(parts, WIDTH, self._height, label, data_x=x, data_y=y, data_scale=per_unit)

    def _drawn(self, points_m: ArrayLike) -> NDArray[np.float64]:
        x_m, y_m = np.asarray(points_m, float).reshape(-1, 2).T
        across_m, down_m = x_m - self._least_m[0], self._most_m[1] - y_m
        return np.column_stack([LEFT + across_m * self._per_m, TOP + down_m * self._per_m])

    def _axes(self) -> Iterable[str]:
        units = self._warehouse.unit_system
        (left_m, low_m), (right_m, high_m) = self._least_m, self._most_m
        for tick in draw.ticks(units.length(left_m), units.length(right_m), 8):
            ends = self._drawn([(units.metres(tick), low_m), (units.metres(tick), high_m)])
            yield draw.line(ends)
            yield draw.text(ends[0, 0], ends[0, 1] + 20, f"{tick:g} {units.length_unit}")
        for tick in draw.ticks(units.length(low_m), units.length(high_m)):
            ends = self._drawn([(left_m, units.metres(tick)), (right_m, units.metres(tick))])
            yield draw.line(ends)
            yield draw.text(LEFT - 9, ends[0, 1] + 4, f"{tick:g} {units.length_unit}", "end")

    def _building(self) -> Iterable[str]:
        hall = self._warehouse
        for zone in hall.zones.all():
            yield draw.line(self._drawn([*zone.outline_m, zone.outline_m[0]]), "#9db7d5")
        for rack in hall.racks.all():
            yield draw.line(self._drawn([*rack.outline_m, rack.outline_m[0]]), "#6c757d", 1.5)
        for ends_m in hall.walls.values_list("x1_m", "y1_m", "x2_m", "y2_m"):
            yield draw.line(self._drawn(ends_m), draw.INK, 2.5)
        yield draw.line(self._drawn([*hall.outline_m, hall.outline_m[0]]), draw.INK, 2.0)
