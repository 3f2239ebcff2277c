"""The inventory sheet: one row for each material on each pallet."""

import difflib
import re
import unicodedata
from collections.abc import Callable, Collection
from dataclasses import dataclass
from decimal import Decimal
from typing import TypeVar

from warehouse.classification import parse_storage_class, parse_transport_classes
from warehouse.errors import InputError
from warehouse.hazards import STANDARD_CLASSES
from warehouse.identifiers import normal_cas, normal_pallet_code
from warehouse.sheets.measures import Measures
from warehouse.sheets.reader import Source, read_table
from warehouse.sheets.table import Table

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
_NUMERIC = ("quantity", "x", "y", "length", "width", "container_size", "density")

_HARMLESS = {"none", "nonhazardous", "nothazardous", "harmless"}
_CLASS_SYNONYMS = {"acids": "acid", "acidic": "acid", "bases": "base"} | dict.fromkeys(
    ("alkali", "alkaline", "caustic"), "base"
)
_STATES = {"solid": "solid", "liquid": "liquid", "gas": "gas", "liq": "liquid"}
_STATES |= {"s": "solid", "l": "liquid", "g": "gas"}
_TOTALS = {"total", "totals", "subtotal", "grandtotal", "sum"}

T = TypeVar("T")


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
        numeric=_NUMERIC,
        sheet=sheet,
        max_bytes=MAX_BYTES,
        max_rows=MAX_ROWS,
    )
    reader = _Reader(table, site_classes)
    rows = [reader.row(index) for index in range(len(table)) if not reader.is_total(index)]
    if not rows:
        raise InputError(f"{table.name}: there are no rows below the header.")
    if note:
        for text in [*table.notes, *reader.measures.notes]:
            note(text)
        if table.ignored:
            note(f"{table.name}: columns not read: {', '.join(map(repr, table.ignored))}.")
    return rows


def _key(text: str) -> str:
    return re.sub(r"[\W_]", "", unicodedata.normalize("NFKC", text).casefold())


def _class_key(text: str) -> str:
    words = re.sub(r"\b(class|liquid)\b", "", text.casefold().replace("oxidis", "oxidiz"))
    return _key(words)


class _Reader:
    def __init__(self, table: Table, site_classes: Collection[str]) -> None:
        self.measures = Measures(table)
        self._table = table
        self._texts = {column: table.texts(column) for column in COLUMNS}
        codes = [*(hazard.code for hazard in STANDARD_CLASSES), *site_classes]
        self._classes = _CLASS_SYNONYMS | {_class_key(code): code for code in codes}
        self._classes |= {_key(code): code for code in codes}
        self._first_given: dict[tuple[str, str], tuple[int, object]] = {}

    def is_total(self, index: int) -> bool:
        labels = {_key(self._texts[column][index]) for column in ("pallet", "material")} - {""}
        return bool(labels) and labels <= _TOTALS and not self._texts["hazards"][index]

    def row(self, index: int) -> InventoryRow:
        pallet = self._read(index, "pallet", _pallet)
        quantity, unit, container_size = self.measures.quantity(index)
        metres = {key: self.measures.metres(index, key) for key in ("x", "y", "length", "width")}
        if (metres["x"] is None) != (metres["y"] is None):
            missing = "x" if metres["x"] is None else "y"
            raise self._table.error(index, missing, "it is empty, and a place needs both x and y")
        names = {key: self._read(index, key, _words) for key in ("control_area", "slot")}
        for column, value in (*metres.items(), *names.items()):
            self._agree(index, pallet, column, value)
        return InventoryRow(
            row=self._table.row_numbers[index],
            pallet=pallet,
            material=self._read(index, "material", _words),
            hazards=self._read(index, "hazards", self._hazards),
            state=self._read(index, "state", _state),
            quantity=quantity,
            unit=unit,
            container_size=container_size,
            density_kg_per_l=self.measures.density_kg_per_l(index),
            x_m=metres["x"],
            y_m=metres["y"],
            length_m=metres["length"],
            width_m=metres["width"],
            control_area=names["control_area"],
            slot=names["slot"],
            transport_classes=self._read(index, "transport_class", parse_transport_classes),
            storage_class=self._read(index, "storage_class", parse_storage_class),
            cas=self._read(index, "cas", normal_cas),
        )

    def _read(self, index: int, column: str, parse: Callable[[str], T]) -> T:
        try:
            return parse(self._texts[column][index])
        except InputError as error:
            raise self._table.error(index, column, str(error)) from error

    def _agree(self, index: int, pallet: str, column: str, value: object) -> None:
        if value is None or value == "":
            return
        first, given = self._first_given.setdefault((pallet, column), (index, value))
        if given != value:
            cause = f"pallet {pallet} has another value in row {self._table.row_numbers[first]}"
            raise self._table.error(index, column, cause)

    def _hazards(self, text: str) -> frozenset[str] | None:
        words = [word.strip() for word in re.split(r"[;,|/+\n]", text) if word.strip()]
        if not words or _key(text) == "unknown":
            return None
        if _key(text) in _HARMLESS:
            return frozenset()
        return frozenset(map(self._hazard, words))

    def _hazard(self, word: str) -> str:
        if code := self._classes.get(_key(word)) or self._classes.get(_class_key(word)):
            return code
        if _key(word) in _HARMLESS:
            raise InputError(f"{word!r} contradicts the classes beside it")
        close = difflib.get_close_matches(word[:50].lower(), self._classes.values(), n=1)
        hint = (
            f"Perhaps {close[0]!r}" if close else "Use acid, base, flammable, oxidizer, ..., none"
        )
        raise InputError(f"{word[:50]!r} is not a hazard class. {hint}")


def _words(text: str) -> str:
    return " ".join(unicodedata.normalize("NFC", text).split())


def _pallet(text: str) -> str:
    if re.fullmatch(r"[0-9]([.,][0-9]+)?[eE]\+[0-9]+", text):
        raise InputError(
            f"the spreadsheet has rounded this id to {text}. "
            "Format the column as text and enter the ids again"
        )
    return normal_pallet_code(_words(text))


def _state(text: str) -> str | None:
    if _key(text) in ("", "unknown"):
        return None
    if _key(text) not in _STATES:
        raise InputError(f"{text[:50]!r} is not a state. Use solid, liquid or gas")
    return _STATES[_key(text)]
