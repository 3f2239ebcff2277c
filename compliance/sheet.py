"""An inventory sheet's rows as loads for the engine."""

from collections.abc import Iterable, Sequence

from compliance.contract import Area, Layout, Line, Load, Place
from warehouse.hazards import with_parents
from warehouse.sheets.inventory import InventoryRow
from warehouse.units import UnitSystem, volume_and_mass

STANDARD_LENGTH_M = 1.2192  # 48 in
STANDARD_WIDTH_M = 1.016  # 40 in

_US_UNITS = {"gal", "qt", "pt", "ft3", "lb"}


def layout_of(rows: Iterable[InventoryRow], *, sprinklered: bool) -> Layout:
    areas = tuple(Area(name=name, kind="control_area") for name in _area_names(rows).values())
    return Layout(areas=areas, sprinklered=sprinklered)


def loads_of(rows: Sequence[InventoryRow]) -> list[Load]:
    """Where the sheet names control areas, a pallet without one may be in any of them."""
    names = _area_names(rows)
    anywhere = frozenset(names.values())
    pallets: dict[str, list[InventoryRow]] = {}
    for row in rows:
        pallets.setdefault(row.pallet, []).append(row)
    spellings: dict[str, str] = {}
    areas = {
        pallet: frozenset(names[row.control_area.casefold()] for row in own if row.control_area)
        for pallet, own in pallets.items()
    }
    return [
        Load(
            id=pallet,
            lines=tuple(_line(row, spellings) for row in own),
            length_m=next((row.length_m for row in own if row.length_m), STANDARD_LENGTH_M),
            width_m=next((row.width_m for row in own if row.width_m), STANDARD_WIDTH_M),
            place=next(filter(None, map(_place, own)), None),
            areas=areas[pallet],
            possible_areas=frozenset() if areas[pallet] else anywhere,
        )
        for pallet, own in pallets.items()
    ]


def units_of(rows: Sequence[InventoryRow]) -> UnitSystem:
    """The system in which most of the quantities are given."""
    in_us = [row.unit in _US_UNITS for row in rows if row.unit]
    return UnitSystem.US if 2 * sum(in_us) > len(in_us) else UnitSystem.METRIC


def _area_names(rows: Iterable[InventoryRow]) -> dict[str, str]:
    """Each control area's first spelling, by its name in any letter case."""
    names: dict[str, str] = {}
    for row in rows:
        if row.control_area:
            names.setdefault(row.control_area.casefold(), row.control_area)
    return names


def _line(row: InventoryRow, spellings: dict[str, str]) -> Line:
    name = row.material or f"the unnamed material in row {row.row}"
    volume_l, mass_kg = volume_and_mass(row.quantity, row.unit, row.density_kg_per_l)
    container_l, container_kg = (
        volume_and_mass(row.container_size, row.unit, None) if row.unit else (None, None)
    )
    return Line(
        material=spellings.setdefault(name.casefold(), name),
        hazards=None if row.hazards is None else with_parents(row.hazards),
        state=row.state,
        volume_l=volume_l,
        mass_kg=mass_kg,
        container_l=container_l,
        container_kg=container_kg,
        unit=row.unit,
        transport_classes=row.transport_classes,
        storage_class=row.storage_class,
    )


def _place(row: InventoryRow) -> Place | None:
    if row.x_m is None or row.y_m is None:
        return None
    return Place(x_m=row.x_m, y_m=row.y_m, heading_deg=0.0)
