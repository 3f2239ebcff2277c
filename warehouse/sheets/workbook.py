"""The sheets of an xlsx workbook, as rows of text."""

import datetime
import io
import re
import zipfile
import zlib
from collections.abc import Iterator

from python_calamine import CalamineError, CalamineWorkbook

from warehouse.errors import InputError
from warehouse.sheets.numbers import NumberCell

MAX_UNPACKED_BYTES = 200_000_000
MAX_CELLS = 10_000_000
MAX_PARTS = 2_000

_FILLED_CELL = re.compile(rb"""<(?:\w+:)?c\s[^<>]*?\br=["']([A-Za-z]+)([0-9]{1,12})[^<>]*(?<!/)>""")


def sheets(data: bytes) -> Iterator[tuple[str, list[list[str]]]]:
    try:
        workbook = CalamineWorkbook.from_filelike(_unpacked(data))
        for name in workbook.sheet_names:
            rows = workbook.get_sheet_by_name(name).to_python(skip_empty_area=False)
            yield name, [[_text(value) for value in row] for row in rows]
    except (CalamineError, zipfile.BadZipFile, zlib.error, EOFError, RuntimeError) as error:
        raise InputError(f"it is not a readable xlsx workbook ({error})") from error


def _unpacked(data: bytes) -> io.BytesIO:
    """The same archive uncompressed, so that the parser sees only what was measured here."""
    unpacked = io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(data)) as source, zipfile.ZipFile(unpacked, "w") as target:
        parts = source.infolist()
        if len(parts) > MAX_PARTS or sum(part.file_size for part in parts) > MAX_UNPACKED_BYTES:
            raise InputError(
                f"it unpacks to more than the limit of {MAX_UNPACKED_BYTES // 10**6} MB "
                f"or {MAX_PARTS:,} parts"
            )
        if "xl/workbook.xml" not in source.namelist():
            raise InputError("it is an archive but not an xlsx workbook. Save it as xlsx or CSV")
        cells = 0
        for part in parts:
            with source.open(part) as stream:
                content = stream.read(part.file_size)
            cells += _cells_spanned(content)
            if cells > MAX_CELLS:
                raise InputError(f"its sheets span more than the limit of {MAX_CELLS:,} cells")
            target.writestr(part.filename, content)
    unpacked.seek(0)
    return unpacked


def _cells_spanned(xml: bytes) -> int:
    """The parser allocates the whole rectangle, so one stray cell far away can exhaust memory."""
    last_row, letters = 0, set()
    for match in _FILLED_CELL.finditer(xml):
        letters.add(match[1])
        last_row = max(last_row, int(match[2]))
    return last_row * max(map(_column_number, letters), default=0)


def _column_number(letters: bytes) -> int:
    return sum((letter - 64) * 26**i for i, letter in enumerate(reversed(letters[:8].upper())))


def _text(value: object) -> str:
    if isinstance(value, bool):
        return str(value).lower()
    if isinstance(value, int | float):
        # A spreadsheet shows 15 digits; beyond them lies binary noise such as 0.30000000000000004.
        return NumberCell(f"{value:.15g}")
    if isinstance(value, datetime.date | datetime.time):
        return value.isoformat()
    return str(value)
