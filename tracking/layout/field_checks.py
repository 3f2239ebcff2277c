"""One item's own values against its model's limits, said in the warehouse's units."""

from collections.abc import Iterator
from functools import cache
from typing import Any

import shapely
from django.core.exceptions import ValidationError
from django.core.validators import MaxValueValidator, MinValueValidator

from tracking.layout import document
from tracking.layout.problems import point_text
from tracking.layout.rows import MODELS, checked_installation, rack_of
from warehouse.errors import InputError
from warehouse.models import Audited
from warehouse.units import UnitSystem, length_text


def faults_of(kind: str, item: document.Item, units: UnitSystem) -> list[str]:
    """Each continues a sentence that begins with the item's name."""
    faults = [
        fault
        for name, value in item
        if name not in ("id", "beacons")
        and (fault := field_fault(MODELS[kind], name, value, units))
    ]
    return faults or list(_joint_faults(item, units))


def field_fault(model: type[Audited], name: str, value: Any, units: UnitSystem) -> str | None:
    field, limits = _described(model, name)
    label = field.verbose_name
    if isinstance(value, str):
        if not value.strip() and not field.blank:
            return f"needs a {label}"
        if len(value) > field.max_length:
            return f"has a {label} longer than {field.max_length} characters"
        if field.choices and value not in (known := dict(field.choices)):
            return f"has the {label} {value}, which is not one of {', '.join(known)}"
    elif limits and value is not None and not limits[0] <= value <= limits[1]:
        least, most, given = (
            length_text(each, units) if name.endswith("_m") else f"{each:g}"
            for each in (*limits, value)
        )
        return f"has {given} for its {label}, which must be from {least} to {most}"
    return None


def outline_fault(corners_m: list[list[float]], units: UnitSystem) -> str | None:
    if len(corners_m) < 3:
        return "needs at least 3 corners"
    polygon = shapely.Polygon(corners_m)
    if polygon.is_valid:
        return None
    _, _, place = shapely.is_valid_reason(polygon).partition("[")
    if not polygon.convex_hull.area or not place:
        return "encloses nothing"
    x_m, y_m = map(float, place.rstrip("]").split())
    return f"crosses itself at {point_text(x_m, y_m, units)}"


@cache
def _described(model: type[Audited], name: str) -> tuple[Any, tuple[float, float] | None]:
    field: Any = model._meta.get_field(name)
    least, most = (
        [each.limit_value for each in field.validators if isinstance(each, kind)]
        for kind in (MinValueValidator, MaxValueValidator)
    )
    return field, (max(least), min(most)) if least and most else None


def _joint_faults(item: document.Item, units: UnitSystem) -> Iterator[str]:
    match item:
        case document.Zone():
            if fault := outline_fault(item.outline_m, units):
                yield fault
            if item.storey == 0:
                yield "is on storey 0, but the one at grade is 1"
        case document.Wall() if (item.x1_m, item.y1_m) == (item.x2_m, item.y2_m):
            yield f"ends where it starts, at {point_text(item.x1_m, item.y1_m, units)}"
        case document.Rack():
            try:
                rack_of(item).check_pattern()
            except InputError as error:
                yield f"cannot name its slots. {str(error).removesuffix('.')}"
        case document.Installation():
            try:
                checked_installation(item)
            except ValidationError as error:
                what = "starting place" if "start_y_m" in error.message_dict else "filter"
                yield f"cannot use its {what}. {' '.join(error.messages).removesuffix('.')}"
