"""Delimited text: its encoding, and its rows under each separator it might use."""

import codecs
import csv
import io
import re
from collections.abc import Iterator

from charset_normalizer import from_bytes

from warehouse.errors import InputError

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_CODE_PAGES = ["cp1251", "cp1253", "cp932", "gb18030"]
_CODE_FENCE = re.compile(r"^```\w*(?=\r?$)", re.MULTILINE)
_DECLARED_SEPARATOR = re.compile(r'"?sep=([^\r\n"])"?[,;\t]*(?=[\r\n])', re.IGNORECASE)


def decode(data: bytes) -> tuple[str, str | None]:
    """The text, and a note if its encoding had to be assumed."""
    marked = next((name for mark, name in _MARKS if data.startswith(mark)), None)
    encoding, note = marked or _unmarked_utf16(data), None
    try:
        text = data.decode(encoding or "utf-8")
    except UnicodeDecodeError as error:
        if encoding not in (None, "utf-8-sig"):
            raise InputError(f"it is damaged or cut short: not valid {encoding}") from error
        text, note = _salvaged(data)
    text = text.rstrip("\x00\x1a").replace("\ufeff", "").replace("\u200b", "")
    if "\x00" in text:
        raise InputError("it holds NUL bytes, so it is damaged or is not CSV, TSV or xlsx")
    return _CODE_FENCE.sub("", text) if "```" in text else text, note


def _unmarked_utf16(data: bytes) -> str | None:
    even, odd = data[0:400:2], data[1:400:2]
    if odd.count(0) > len(odd) / 2:
        return "utf-16-le"
    return "utf-16-be" if even.count(0) > len(even) / 2 else None


def _salvaged(data: bytes) -> tuple[str, str]:
    text = data.decode("utf-8", errors="replace")
    invalid = text.count("\ufffd")
    not_ascii = len(text) - len(text.encode("ascii", errors="ignore"))
    if 2 * invalid <= not_ascii:
        return text, f"has {invalid:,} damaged character(s), shown as \ufffd"
    code_page = _code_page(data)
    return data.decode(code_page, errors="replace"), f"is not Unicode and was read as {code_page}"


def _code_page(data: bytes) -> str:
    # Detection is unsure of short texts, so it is asked only about whole words that are not ASCII.
    words = re.findall(rb"[\x80-\xff]{4}[\x40-\xff]*", data[:1_000_000])
    best = from_bytes(b" ".join(words), cp_isolation=_CODE_PAGES).best() if words else None
    return best.encoding if best else "cp1252"


def separators(text: str) -> str:
    declared = _DECLARED_SEPARATOR.match(text)
    return declared[1] if declared else ",;\t|"


class Rows:
    """Unlike a generator, this can be read on after a bad row, such as a title with quotes."""

    def __init__(self, text: str, separator: str) -> None:
        text = re.sub(rf'" +(?=[{re.escape(separator)}\r\n]|\Z)', '"', text)
        # Strict, because an unclosed quote would otherwise swallow the rows below it unnoticed.
        self._reader = csv.reader(
            io.StringIO(text, newline=""), delimiter=separator, skipinitialspace=True, strict=True
        )
        self._number = 0

    def __iter__(self) -> Iterator[list[str]]:
        return self

    def __next__(self) -> list[str]:
        self._number += 1
        try:
            return next(self._reader)
        except csv.Error as error:
            raise InputError(
                f"row {self._number} has a quotation mark out of place or too long a cell ({error})"
            ) from error
