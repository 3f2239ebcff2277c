"""Numbers as people write them. One that could mean two things is refused, never guessed."""

import re
from collections.abc import Iterable
from decimal import Decimal

from warehouse.errors import InputError

_GROUPING = " '\u2019\u00a0\u202f\u2009"
_TWO_MEANINGS = re.compile(r"[+-]?[1-9][0-9]{0,2}[.,][0-9]{3}")
_LONGEST = 64


def _written_with(mark: str, other: str) -> re.Pattern[str]:
    grouped = rf"[1-9][0-9]{{0,2}}([{other}{_GROUPING}])[0-9]{{3}}(?:\1[0-9]{{3}})*"
    digits = rf"(?:{grouped}|[0-9]+)(?:[{mark}][0-9]*)?|[{mark}][0-9]+"
    return re.compile(rf"[+-]?(?:{digits})(?:[eE][+-]?[0-9]{{1,3}})?")


_PATTERNS = {".": _written_with(".", ","), ",": _written_with(",", ".")}
_NUMBER_IN_TEXT = re.compile(r"[0-9]*[.,][0-9.,]*[0-9]")
# Full-width forms and the true minus. Unicode normalisation would also turn a power into digits.
_TO_ASCII = {0xFEE0 + code: code for code in range(0x21, 0x7F)} | {0x2212: ord("-")}
_TO_SHAPE = str.maketrans("23456789", "11111111")
_TO_PLAIN = {
    ".": str.maketrans("", "", "," + _GROUPING),
    ",": str.maketrans(",", ".", "." + _GROUPING),
}


class AmbiguousNumberError(InputError):
    pass


class NumberCell(str):
    """The text of a workbook cell that holds a true number, so its point is a decimal point."""

    __slots__ = ()


def decimal_marks(cells: Iterable[str]) -> set[str]:
    """The decimal marks that these cells prove: "0,5" proves the comma, "1,500" nothing."""
    typed = (cell for cell in cells if len(cell) <= _LONGEST and not isinstance(cell, NumberCell))
    # Only a number's shape matters here, and a long column has few shapes.
    shapes = set("\n".join(typed).translate(_TO_SHAPE).split("\n"))
    proven = set()
    for number in _NUMBER_IN_TEXT.findall("\n".join(shapes)):
        marks = [mark for mark, pattern in _PATTERNS.items() if pattern.fullmatch(number)]
        if len(marks) == 1:
            proven.add(marks[0])
    return proven


def has_two_meanings(text: str) -> bool:
    return not isinstance(text, NumberCell) and bool(_TWO_MEANINGS.fullmatch(_ascii(text)))


def parse_number(text: str, decimal_mark: str | None = None) -> Decimal:
    """`decimal_mark` settles "1,500" and "1.500", and nothing else."""
    if isinstance(text, NumberCell):
        return Decimal(text)
    number = _ascii(text)
    marks: Iterable[str] = _PATTERNS
    if has_two_meanings(number):
        if decimal_mark is None:
            whole, part = re.split("[.,]", number)
            raise AmbiguousNumberError(
                f"{text!r} could mean a little over {whole} or {whole}{part}. "
                f"Write {whole}{part}, or {number}0 for the fraction"
            )
        marks = decimal_mark
    for mark in marks:
        if len(number) <= _LONGEST and _PATTERNS[mark].fullmatch(number):
            return Decimal(number.translate(_TO_PLAIN[mark]))
    raise InputError(f"{text[:_LONGEST]!r} is not a number")


def _ascii(text: str) -> str:
    return text.translate(_TO_ASCII)
