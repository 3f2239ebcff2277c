"""A sheet of measured ranges between beacons."""

import difflib
import re
from collections.abc import Sequence
from dataclasses import replace

from tracking.planning.self_survey import Range
from warehouse.errors import InputError
from warehouse.sheets import Table, read_table
from warehouse.sheets.cells import words
from warehouse.sheets.measures import Measures
from warehouse.sheets.reader import Source
from warehouse.sheets.spellings import length_unit
from warehouse.units import LENGTH_UNITS

MAX_BYTES, MAX_RANGES = 1_000_000, 3000
MIN_RANGE_M, MAX_RANGE_M = 0.3, 300.0
COLUMNS = {
    "from": ("from beacon", "beacon a", "beacon 1", "anchor a", "anchor 1", "first", "a"),
    "to": ("to beacon", "beacon b", "beacon 2", "anchor b", "anchor 2", "second", "b"),
    "range": ("distance", "measured", "length", "dist"),
    "unit": ("units",),
}
_FEET_AND_INCHES = re.compile(
    r"""(\d{1,4}) ?(?:'|\u2032|\u2019|ft)[ -]*(\d{1,2}(?:\.\d+)?)(?: ([1-9]\d?)/([1-9]\d?))?"""
    r""" ?(?:"|''|\u2033|\u201d|in)?"""
)


def read_ranges(
    source: Source, name: str, beacons: Sequence[str], unit: str
) -> tuple[list[Range], list[str]]:
    """The ranges, and notes on what was assumed. `unit` is for numbers that have none."""
    table = read_table(
        source,
        name=name,
        columns=COLUMNS,
        required=("from", "to", "range"),
        numeric=("range",),
        max_bytes=MAX_BYTES,
        max_rows=MAX_RANGES,
    )
    if not len(table):
        raise InputError(f"{name} has no ranges below its header.")
    ranges = []
    for index, row in enumerate(table.row_numbers):
        first, second = (_beacon(table, index, end, beacons) for end in ("from", "to"))
        if first == second:
            raise table.error(index, "to", "a range joins two different beacons")
        ranges.append(Range(first, second, _metres(table, index, unit), row))
    return ranges, table.notes


def _beacon(table: Table, index: int, column: str, beacons: Sequence[str]) -> int:
    text = words(table.texts(column)[index])
    if not text:
        raise table.error(index, column, "it is empty")
    found = [i for i, name in enumerate(beacons) if name == text]
    found = found or [i for i, name in enumerate(beacons) if name.casefold() == text.casefold()]
    if len(found) > 1:
        raise table.error(index, column, f"{len(found)} beacons are named {text!r}. Rename one")
    if not found:
        close = difflib.get_close_matches(text[:64], beacons, n=1)
        hint = f"Perhaps {close[0]!r}. If not, add" if close else "Add"
        cause = f"{text[:64]!r} is no beacon of this installation. {hint} it, with its height"
        raise table.error(index, column, cause)
    return found[0]


def _metres(table: Table, index: int, unit: str) -> float:
    if tape := _FEET_AND_INCHES.fullmatch(words(table.texts("range")[index])):
        inches = float(tape[2]) + (int(tape[3]) / int(tape[4]) if tape[3] else 0)
        if inches >= 12:
            raise table.error(index, "range", "the inches after the feet must be under 12")
        range_m: float | None = (12 * int(tape[1]) + inches) * float(LENGTH_UNITS["in"])
    else:
        if stated := table.texts("unit")[index]:
            try:
                unit = length_unit(stated)
                if (headed := table.columns["range"].unit) and length_unit(headed) != unit:
                    raise InputError(f"it says {stated!r}, but the heading says {headed!r}")
            except InputError as error:
                raise table.error(index, "unit", str(error)) from error
        range_m = _number_m(table, index, unit)
    if range_m is None:
        raise table.error(index, "range", "it is empty")
    if not MIN_RANGE_M <= range_m <= MAX_RANGE_M:
        shown, unit_m = ("ft", 0.3048) if unit in ("ft", "in", "yd") else ("m", 1)
        given, least, most = (f"{m / unit_m:g}" for m in (range_m, MIN_RANGE_M, MAX_RANGE_M))
        cause = f"it comes to {given} {shown}, but a range is {least} to {most} {shown}"
        raise table.error(index, "range", cause)
    return range_m


def _number_m(table: Table, index: int, unit: str) -> float | None:
    """A laser meter shows 12.345. Only one of its two meanings can be a range."""
    try:
        return Measures(table, length_unit=unit).metres(index, "range")
    except InputError:
        meanings_m = (
            Measures(replace(table, decimal_mark=mark), length_unit=unit).metres(index, "range")
            for mark in ".,"
        )
        possible_m = [each for each in meanings_m if each and MIN_RANGE_M <= each < MAX_RANGE_M]
        if len(possible_m) != 1:
            raise
        return possible_m[0]
