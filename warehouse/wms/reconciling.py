"""Where a WMS's stock list disagrees with what was observed."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field
from decimal import Decimal
from typing import NamedTuple

from warehouse.errors import InputError
from warehouse.models import Material, Warehouse
from warehouse.sheets.stock_list import StockList
from warehouse.units import volume_and_mass
from warehouse.wms import stock

KINDS = {
    "missing": "Missing",
    "unexpected": "Unexpected",
    "slot": "Other slot",
    "material": "Other material",
    "quantity": "Other quantity",
}
TOLERANCE = Decimal("0.001")  # of the larger amount: a list in other units has been rounded
Amount = tuple[Decimal | None, str]


class Difference(NamedTuple):
    kind: str
    pallet: str
    row: int | None
    listed: str
    observed: str


class Reconciliation(NamedTuple):
    sequence: int
    agreeing: int
    differences: list[Difference]
    notes: list[str]


@dataclass
class _Entry:
    code: str
    slot: str
    row: int | None = None
    vehicle: str = ""
    names: dict[str, str] = field(default_factory=dict)
    amounts: dict[str, list[Amount]] = field(default_factory=lambda: defaultdict(list))

    def add(self, material: str, amount: Amount) -> None:
        self.names[_key(material)] = material
        self.amounts[_key(material)].append(amount)

    @property
    def place(self) -> str:
        return self.slot or (f"On {self.vehicle}" if self.vehicle else "In no slot")

    @property
    def materials(self) -> str:
        return "; ".join(sorted(filter(None, self.names.values()))) or "No material"


def reconcile(warehouse: Warehouse, sheet: StockList) -> Reconciliation:
    """It changes nothing. What the list has no column for is not compared."""
    listed: dict[str, _Entry] = {}
    for row in sheet.rows:
        entry = listed.setdefault(_key(row.pallet), _Entry(row.pallet, row.slot, row.row))
        if row.slot and entry.slot and _key(row.slot) != _key(entry.slot):
            raise InputError(f"Rows {entry.row} and {row.row} give {row.pallet} different slots.")
        entry.slot = entry.slot or row.slot
        entry.add(row.material, (row.quantity, row.unit))
    shot, observed = stock.take(warehouse), {}
    for held in shot.rows:
        entry = _Entry(held["pallet"], held["slot"] or "", vehicle=held["vehicle"] or "")
        for line in held["lines"]:
            quantity = None if line["quantity"] is None else Decimal(line["quantity"])
            entry.add(line["material"], (quantity, line["unit"]))
        observed[_key(entry.code)] = entry
    known = Material.objects.values_list("name", "density_kg_per_l")
    densities = {_key(name): density for name, density in known}
    found, agreeing = [], 0
    for key, entry in listed.items():
        if seen := observed.pop(key, None):
            own = list(_compare(entry, seen, sheet, densities))
        else:
            own = [("missing", entry.place, "Not in the warehouse")]
        agreeing += not own
        found += [Difference(kind, entry.code, entry.row, *sides) for kind, *sides in own]
    for seen in observed.values():
        there = f"{seen.place}: {seen.materials}"
        found.append(Difference("unexpected", seen.code, None, "Not listed", there))
    found.sort(key=lambda difference: list(KINDS).index(difference.kind))
    return Reconciliation(shot.sequence, agreeing, found, sheet.notes)


def _compare(
    listed: _Entry, seen: _Entry, sheet: StockList, densities: dict[str, Decimal | None]
) -> Iterator[tuple[str, str, str]]:
    if "slot" in sheet.compared and _key(listed.slot) != _key(seen.slot):
        yield "slot", listed.place, seen.place
    if "material" in sheet.compared and listed.names.keys() - {""} != seen.names.keys():
        yield "material", listed.materials, seen.materials
    if "quantity" in sheet.compared:
        for key in sorted(listed.names.keys() & seen.names.keys()):
            sides = listed.amounts[key], seen.amounts[key]
            if not _same(*(_totals(side, densities.get(key)) for side in sides)):
                one, other = (f"{_words(side)} of {seen.names[key]}" for side in sides)
                yield "quantity", one, other


def _totals(amounts: list[Amount], density: Decimal | None) -> list[Decimal] | None:
    """Litres, and the kilograms that cannot be turned into litres. None if any is unknown."""
    totals = [Decimal(0), Decimal(0)]
    for quantity, unit in amounts:
        if quantity is None:
            return None
        litres, kg = volume_and_mass(quantity, unit, density)
        totals[litres is None] += litres or kg or 0
    return totals


def _same(one: list[Decimal] | None, other: list[Decimal] | None) -> bool:
    if one is None or other is None:
        return one is other
    return all(abs(a - b) <= TOLERANCE * max(a, b) for a, b in zip(one, other, strict=True))


def _words(amounts: list[Amount]) -> str:
    return " + ".join(
        "an unknown amount" if quantity is None else f"{quantity.normalize():f} {unit}"
        for quantity, unit in amounts
    )


def _key(name: str) -> str:
    return " ".join(name.split()).casefold()
