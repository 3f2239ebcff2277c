"""Under which cells of the table a material counts, or might count."""

from decimal import Decimal
from functools import lru_cache
from typing import NamedTuple

from compliance.contract import Line
from compliance.rules.allowable.table import CELLS, COMBINED, Cell
from warehouse.hazards import STANDARD_CLASSES, might_be
from warehouse.units import MASS_UNITS, VOLUME_UNITS

_FORMS = ("solid", "liquid", "gas", "liquefied gas")
_ROWS = {row.lower(): row for row, _ in CELLS}
_ROWS |= dict.fromkeys(("flammable ib", "flammable ic"), "flammable IB and IC")
_CLASS_I = {CELLS["flammable IA", "liquid"], CELLS["flammable IB and IC", "liquid"]}
_NOT_LIMITED = {"organic peroxide iv", "organic peroxide v", "unstable 1", "water-reactive 1"}
_COARSE = ("flammable", "combustible", "oxidizer", "organic peroxide", "unstable", "water-reactive")
# Nobody calls a cryogenic fluid or a 1B gas just "flammable" or "oxidizer".
_REFINEMENTS = {
    coarse: [
        each.code
        for each in STANDARD_CLASSES
        if each.parent == coarse and "cryogenic" not in each.code and "1b" not in each.code
    ]
    for coarse in _COARSE
}


class Placing(NamedTuple):
    cells: tuple[tuple[Cell, bool], ...]  # each with whether it surely counts there
    rows: frozenset[Cell]  # those where it surely does
    choices: tuple[tuple[Cell, ...], ...]  # it counts under one of each, for a coarse class
    coarse: tuple[str, ...]  # classes that should be refined
    misfits: tuple[str, ...]  # classes for which the table has no figure in this form


def form_of(line: Line) -> str | None:
    """A gas that is stocked by weight or by liquid measure is taken as liquefied."""
    if line.state != "gas":
        return line.state
    by_gas_volume = line.unit in ("ft3", "m3") or (line.mass_kg is None and line.unit != "gal")
    return "gas" if by_gas_volume else "liquefied gas"


def amount_si(line: Line, cell: Cell) -> Decimal | None:
    """Kilograms or litres, as the cell's unit asks."""
    if cell.unit != "lb":
        # Litres of a gas may be the cylinder's size, a small part of what it holds.
        unclear = cell.form == "gas" and line.unit not in ("", "ft3", "m3")
        return None if unclear else line.volume_l
    if line.mass_kg is None and line.volume_l is not None and cell.form == "liquid":
        return line.volume_l / VOLUME_UNITS["gal"] * 10 * MASS_UNITS["lb"]  # IFC 5003.1.2
    return line.mass_kg


@lru_cache(maxsize=4096)
def placing(hazards: frozenset[str], form: str | None) -> Placing:
    named = hazards - {"toxic"} if "highly toxic" in hazards else hazards
    classes = [(code, [code]) for code in sorted(named & _ROWS.keys())]
    classes += [(code, finer) for code, finer in _REFINEMENTS.items() if might_be(named, finer[0])]
    cells: dict[Cell, bool] = {}
    choices, coarse, misfits = [], [], []
    for code, finer in classes:
        options = _cells(finer, (form,) if form else _FORMS)
        fits = bool(options)
        if not fits:
            misfits.append(code)
            options = _cells(finer, _FORMS)
        limited = fits and _NOT_LIMITED.isdisjoint(finer)
        if len(finer) > 1 and (len({cell.row for cell in options}) > 1 or not limited):
            coarse.append(code)
        for cell in options:
            cells[cell] = cells.get(cell, False) or (limited and len(options) == 1)
        if not _CLASS_I.isdisjoint(options):
            combined = CELLS[COMBINED, "liquid"]
            cells[combined] = cells.get(combined, False) or (fits and set(options) <= _CLASS_I)
        elif limited and form and len(options) > 1:
            choices.append(options)
    rows = frozenset(cell for cell, sure in cells.items() if sure)
    return Placing(tuple(cells.items()), rows, tuple(choices), tuple(coarse), tuple(misfits))


def _cells(codes: list[str], forms: tuple[str, ...]) -> tuple[Cell, ...]:
    keys = dict.fromkeys((_ROWS.get(code, ""), form) for code in codes for form in forms)
    return tuple(CELLS[key] for key in keys if key in CELLS)
