"""What stands in the way of publishing, and the words for the things that it concerns."""

from dataclasses import dataclass

from warehouse.units import UnitSystem

# The document's lists, each with the kind of its items.
KINDS = {
    "zones": "zone",
    "walls": "wall",
    "racks": "rack",
    "floor_slots": "floor_slot",
    "installations": "installation",
}


@dataclass(frozen=True)
class Problem:
    message: str
    kind: str | None = None
    index: int | None = None
    installation: int | None = None  # a beacon's


def noun(kind: str) -> str:
    return kind.replace("_", " ")


def called(kind: str, name: str) -> str:
    """As it begins a sentence."""
    return f"{noun(kind).capitalize()} {name}" if name.strip() else f"An unnamed {noun(kind)}"


def point_text(x_m: float, y_m: float, units: UnitSystem) -> str:
    return f"({_figure(x_m, units)}, {_figure(y_m, units)}) {units.length_unit}"


def _figure(metres: float, units: UnitSystem) -> str:
    return f"{round(units.length(metres), 2) + 0.0:g}"
