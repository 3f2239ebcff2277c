"""Cells that a spreadsheet took for dates, and what they held before. A person accepts a repair."""

import re
from collections.abc import Callable, Iterator
from contextlib import suppress
from datetime import date, timedelta

from warehouse.errors import InputError
from warehouse.identifiers import normal_cas
from warehouse.sheets.table import Table

_MONTHS = "jan feb mar apr may jun jul aug sep oct nov dec".split()  # noqa: SIM905
_MIDNIGHT = re.compile(r"[t ]0?0:00(:00)?$")
_DATE = re.compile(r"\d\d?[-. ]+[A-Za-z]{3}|[A-Za-z]{3}-\d\d?|\d+([-/])\d\d?\1\d+([T ][0:]+)?")
_DAY_ZERO = date(1899, 12, 30)
_DENOMINATORS = (2, 3, 4, 5, 8, 10, 16)


class RepairableError(InputError):
    def __init__(self, text: str, repair: str) -> None:
        super().__init__(f"{text!r} looks like {repair} turned into a date. If so, write {repair}")
        self.repair = repair


def cas_number(text: str) -> str:
    try:
        return normal_cas(text)
    except InputError:
        found = set()
        for year, month, day in _dates(text):
            # A spreadsheet reads the years 30 to 99 as 19xx, and those below as 20xx.
            for first in {year, year % 100 if 1930 <= year <= 2029 else year}:
                with suppress(InputError):
                    found.add(normal_cas(f"{first}-{month:02}-{day}"))
        if len(found) == 1:
            raise RepairableError(text, found.pop()) from None
        if found:
            choices = " or ".join(sorted(found))
            raise InputError(f"{text!r} is a date. It may have been {choices}") from None
        raise


def refuse_dated_fraction(text: str) -> None:
    """1/8 becomes 8-Jan in an American spreadsheet and 1-Aug in a British one."""
    if not _DATE.fullmatch(text):
        return
    parts = _parts(text)
    pairs = [parts] if len(parts) == 2 else [[month, day] for _, month, day in _dates(text)]
    for above, below in map(sorted, pairs):
        if 0 < above < below and below in _DENOMINATORS:
            raise RepairableError(text, f"{above}/{below}")


def repairs_of(table: Table) -> Iterator[tuple[str, int, str]]:
    """The column, the row's index and the repair of each cell that has exactly one."""
    checks: dict[str, Callable[[str], object]] = {"cas": cas_number}
    checks |= dict.fromkeys(table.numeric, refuse_dated_fraction)
    for column, check in checks.items():
        for index, text in enumerate(table.texts(column)):
            try:
                check(text)
            except RepairableError as error:
                yield column, index, error.repair
            except InputError:
                continue  # reading the row reports it


def _parts(text: str) -> list[int]:
    words = re.split(r"[-/. ]+", _MIDNIGHT.sub("", text[:40].lower()))
    if not all(word in _MONTHS or re.fullmatch("[0-9]{1,7}", word) for word in words):
        return []
    return [_MONTHS.index(word) + 1 if word in _MONTHS else int(word) for word in words]


def _dates(text: str) -> list[tuple[int, int, int]]:
    """Each year, month and day that the text could mean."""
    match _parts(text):
        case [serial] if 10_000 < serial <= (date.max - _DAY_ZERO).days:
            day = _DAY_ZERO + timedelta(serial)
            found = [(day.year, day.month, day.day)]
        case [first, second, third] if first > 31:
            found = [(first, second, third)]
        case [first, second, third]:
            found = [(third, first, second), (third, second, first)]
        case _:
            found = []
    return [each for each in found if 1 <= each[1] <= 12 and 1 <= each[2] <= 31]
