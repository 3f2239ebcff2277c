"""The inventory sheet: one row for each material on each pallet."""

import re
from collections.abc import Callable, Collection
from dataclasses import dataclass
from decimal import Decimal
from typing import Any

from warehouse.classification import parse_storage_class, parse_transport_classes
from warehouse.errors import InputError
from warehouse.identifiers import normal_pallet_code
from warehouse.sheets import cells
from warehouse.sheets.measures import Measures
from warehouse.sheets.reader import Source, read_table
from warehouse.sheets.repairs import cas_number
from warehouse.sheets.table import CellError, Table

MAX_BYTES = 50_000_000
MAX_ROWS = 200_000

COLUMNS = {
    "pallet": ("pallet id", "pallet code", "pallet no", "pallet number", "sscc", "lpn", "id"),
    "material": ("material name", "chemical", "chemical name", "substance", "product",
                 "product name", "name", "description", "item"),
    "hazards": ("hazard", "hazard class", "hazard classes", "classes", "class"),
    "state": ("physical state", "phase", "form"),
    "quantity": ("qty", "total quantity", "amount", "volume", "net weight", "weight"),
    "unit": ("units", "uom", "unit of measure"),
    "x": ("x position", "position x", "pos x", "x coordinate"),
    "y": ("y position", "position y", "pos y", "y coordinate"),
    "length": ("load length", "pallet length", "len"),
    "width": ("load width", "pallet width"),
    "container_size": ("pack size", "package size"),
    "density": (),
    "control_area": ("fire area",),
    "transport_class": ("transport classes", "dot class", "adr class", "un class"),
    "storage_class": ("lgk", "lagerklasse", "trgs class"),
    "slot": ("bin", "location"),
    "cas": ("cas number", "cas no", "cas rn"),
}  # fmt: skip
_REQUIRED = ("pallet", "material", "hazards", "quantity")
NUMERIC = ("quantity", "x", "y", "length", "width", "container_size", "density")


@dataclass(frozen=True, slots=True, kw_only=True)
class InventoryRow:
    """None and "" mean that the sheet does not say. Rows of one pallet never contradict."""

    row: int
    pallet: str
    material: str
    hazards: frozenset[str] | None  # as given, without parents; empty when harmless
    state: str | None
    quantity: Decimal | None  # the row's total, in `unit`
    unit: str
    container_size: Decimal | None  # in `unit`
    density_kg_per_l: Decimal | None
    x_m: float | None
    y_m: float | None
    length_m: float | None  # along x
    width_m: float | None
    control_area: str
    slot: str
    cas: str
    transport_classes: frozenset[str] = frozenset()
    storage_class: str = ""


def read_inventory(
    source: Source,
    name: str | None = None,
    *,
    sheet: str | None = None,
    site_classes: Collection[str] = (),
    note: Callable[[str], object] | None = None,
) -> list[InventoryRow]:
    """At least one row. `note` is told what had to be assumed."""
    table = read_table(
        source,
        name=name,
        columns=COLUMNS,
        required=_REQUIRED,
        numeric=NUMERIC,
        sheet=sheet,
        max_bytes=MAX_BYTES,
        max_rows=MAX_ROWS,
    )
    measures = Measures(table)
    rows, errors = read_rows(table, site_classes, measures)
    if errors:
        raise errors[0]
    if not rows:
        raise InputError(f"{table.name}: there are no rows below the header.")
    if note:
        for text in [*table.notes, *measures.notes]:
            note(text)
        if table.ignored:
            note(f"{table.name}: columns not read: {', '.join(map(repr, table.ignored))}.")
    return rows


def read_rows(
    table: Table, site_classes: Collection[str], measures: Measures
) -> tuple[list[InventoryRow], list[CellError]]:
    """The good rows, and all that is wrong with the others."""
    reader = _Reader(table, site_classes, measures)
    read = [reader.row(index) for index in range(len(table)) if not is_total(table, index)]
    return [row for row, bad in read if not bad], [error for _, bad in read for error in bad]


def is_total(table: Table, index: int) -> bool:
    labels = {cells.key(table.texts(column)[index]) for column in ("pallet", "material")} - {""}
    return bool(labels) and labels <= cells.TOTALS and not table.texts("hazards")[index]


class _Reader:
    def __init__(self, table: Table, site_classes: Collection[str], measures: Measures) -> None:
        self._measures = measures
        self._table = table
        self._texts = {column: table.texts(column) for column in COLUMNS}
        self._classes = cells.HazardNames(site_classes)
        self._errors: list[CellError] = []
        self._first_given: dict[tuple[str, str], tuple[int, object]] = {}

    def row(self, index: int) -> tuple[InventoryRow, list[CellError]]:
        """The row is of no use if there are errors."""
        self._errors = []
        return self._row(index), self._errors

    def _row(self, index: int) -> InventoryRow:
        measures = self._measures
        pallet = self._read(index, "pallet", pallet_code)
        quantity, unit, container_size = self._try((None, "", None), measures.quantity, index)
        lengths = ("x", "y", "length", "width")
        metres = {key: self._try(None, measures.metres, index, key) for key in lengths}
        if bool(self._texts["x"][index]) != bool(self._texts["y"][index]):
            missing = "y" if self._texts["x"][index] else "x"
            cause = "it is empty, and a place needs both x and y"
            self._errors.append(self._table.error(index, missing, cause))
        names = {key: self._read(index, key, cells.words) for key in ("control_area", "slot")}
        for column, value in (*metres.items(), *names.items()):
            self._agree(index, pallet, column, value)
        return InventoryRow(
            row=self._table.row_numbers[index],
            pallet=pallet,
            material=self._read(index, "material", cells.words),
            hazards=self._read(index, "hazards", self._classes.read),
            state=self._read(index, "state", cells.state),
            quantity=quantity,
            unit=unit,
            container_size=container_size,
            density_kg_per_l=self._try(None, measures.density_kg_per_l, index),
            x_m=metres["x"],
            y_m=metres["y"],
            length_m=metres["length"],
            width_m=metres["width"],
            control_area=names["control_area"],
            slot=names["slot"],
            transport_classes=self._read(index, "transport_class", parse_transport_classes),
            storage_class=self._read(index, "storage_class", parse_storage_class),
            cas=self._read(index, "cas", cas_number),
        )

    def _try(self, fallback: Any, read: Callable[..., Any], *arguments: object) -> Any:
        try:
            return read(*arguments)
        except CellError as error:
            self._errors.append(error)
            return fallback

    def _read(self, index: int, column: str, parse: Callable[[str], Any]) -> Any:
        try:
            return parse(self._texts[column][index])
        except InputError as error:
            self._errors.append(self._table.error(index, column, str(error)))
            return None

    def _agree(self, index: int, pallet: str, column: str, value: object) -> None:
        if not pallet or value is None or value == "":
            return
        first, given = self._first_given.setdefault((pallet.casefold(), column), (index, value))
        if given != value:
            cause = f"pallet {pallet} has another value in row {self._table.row_numbers[first]}"
            self._errors.append(self._table.error(index, column, cause))


def pallet_code(text: str) -> str:
    if re.fullmatch(r"[0-9]([.,][0-9]+)?[eE]\+[0-9]+", text):
        raise InputError(
            f"the spreadsheet has rounded this id to {text}. "
            "Format the column as text and enter the ids again"
        )
    return normal_pallet_code(cells.words(text))
