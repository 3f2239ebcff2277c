"""Units. Quantities are stored as exact decimals of litres and kilograms, lengths as metres."""

from decimal import Decimal
from enum import StrEnum

from warehouse.errors import InputError

_GALLON_L = Decimal("3.785411784")
_POUND_KG = Decimal("0.45359237")

VOLUME_UNITS: dict[str, Decimal] = {
    "L": Decimal(1),
    "mL": Decimal("0.001"),
    "m3": Decimal(1000),
    "gal": _GALLON_L,
    "qt": _GALLON_L / 4,
    "pt": _GALLON_L / 8,
    "ft3": Decimal("28.316846592"),
}
MASS_UNITS: dict[str, Decimal] = {
    "kg": Decimal(1),
    "g": Decimal("0.001"),
    "t": Decimal(1000),
    "lb": _POUND_KG,
}
LENGTH_UNITS: dict[str, Decimal] = {
    "m": Decimal(1),
    "cm": Decimal("0.01"),
    "mm": Decimal("0.001"),
    "yd": Decimal("0.9144"),
    "ft": Decimal("0.3048"),
    "in": Decimal("0.0254"),
}


def volume_and_mass(
    quantity: Decimal | None, unit: str, density_kg_per_l: Decimal | None
) -> tuple[Decimal | None, Decimal | None]:
    """Litres and kilograms. One follows from the other only through a density."""
    if quantity is None:
        return None, None
    if unit in VOLUME_UNITS:
        litres = quantity * VOLUME_UNITS[unit]
        return litres, litres * density_kg_per_l if density_kg_per_l else None
    if unit in MASS_UNITS:
        kg = quantity * MASS_UNITS[unit]
        return kg / density_kg_per_l if density_kg_per_l else None, kg
    raise InputError(f"{unit!r} is not a unit. Use {', '.join([*VOLUME_UNITS, *MASS_UNITS])}.")


class UnitSystem(StrEnum):
    """The units in which a warehouse's people read and type."""

    METRIC = "metric"
    US = "us"

    @property
    def length_unit(self) -> str:
        return "ft" if self is UnitSystem.US else "m"

    @property
    def volume_unit(self) -> str:
        return "gal" if self is UnitSystem.US else "L"

    @property
    def mass_unit(self) -> str:
        return "lb" if self is UnitSystem.US else "kg"

    def length(self, metres: float) -> float:
        return metres / float(LENGTH_UNITS[self.length_unit])

    def metres(self, length: float) -> float:
        return length * float(LENGTH_UNITS[self.length_unit])

    def volume(self, litres: Decimal) -> Decimal:
        return litres / VOLUME_UNITS[self.volume_unit]

    def mass(self, kg: Decimal) -> Decimal:
        return kg / MASS_UNITS[self.mass_unit]


def length_text(metres: float, units: UnitSystem) -> str:
    return f"{round(units.length(metres), 2):zg} {units.length_unit}"
