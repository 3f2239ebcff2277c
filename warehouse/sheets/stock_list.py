"""A WMS's stock list: one row for each material on each pallet."""

from decimal import Decimal
from typing import NamedTuple

from warehouse.errors import InputError
from warehouse.sheets import cells, inventory
from warehouse.sheets.measures import Measures
from warehouse.sheets.reader import Source, read_table

MAX_BYTES = 20_000_000
MAX_ROWS = 100_000
_COMPARED = ("slot", "material", "quantity")
_COLUMNS = {name: inventory.COLUMNS[name] for name in ("pallet", "unit", *_COMPARED)}


class Listed(NamedTuple):
    row: int
    pallet: str
    slot: str
    material: str
    quantity: Decimal | None
    unit: str


class StockList(NamedTuple):
    rows: list[Listed]
    compared: set[str]
    notes: list[str]


def read_stock_list(source: Source, name: str | None = None) -> StockList:
    table = read_table(
        source,
        name=name,
        columns=_COLUMNS,
        required=["pallet"],
        numeric=["quantity"],
        max_bytes=MAX_BYTES,
        max_rows=MAX_ROWS,
    )
    compared = {column for column in _COMPARED if column in table}
    if "material" not in compared:
        compared.discard("quantity")
    measures, rows, empty_slots = Measures(table), [], 0
    texts = {column: table.texts(column) for column in _COLUMNS}
    for index, number in enumerate(table.row_numbers):
        code, slot, material = (texts[column][index] for column in ("pallet", "slot", "material"))
        if (labels := {cells.key(code), cells.key(material)} - {""}) and labels <= cells.TOTALS:
            continue
        if slot and not (code or material) and texts["quantity"][index] in ("", "0"):
            empty_slots += 1
            continue
        try:
            code = inventory.pallet_code(code)
        except InputError as error:
            raise table.error(index, "pallet", str(error)) from error
        quantity, unit, _ = measures.quantity(index) if "quantity" in compared else (None, "", None)
        rows.append(Listed(number, code, cells.words(slot), cells.words(material), quantity, unit))
    if not rows:
        raise InputError(f"{table.name}: it lists no pallet.")
    notes = list(table.notes)
    if absent := [column for column in _COMPARED if column not in compared]:
        notes.append(f"Not compared, for lack of a column: {', '.join(absent)}.")
    if empty_slots:
        notes.append(f"Rows read as empty slots: {empty_slots:,}.")
    return StockList(rows, compared, notes)
