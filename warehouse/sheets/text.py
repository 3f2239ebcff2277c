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
_CODE_PAGES = ["cp1252", "cp1250", "cp1251", "cp1253", "cp932", "gb18030", "cp850", "mac_roman"]
_DECLARED_SEPARATOR = re.compile(r'"?sep=([^\r\n"])"?[,;\t]*(?=[\r\n])', re.IGNORECASE)


def decode(data: bytes) -> tuple[str, str | None]:
    """The text, and the code page if one had to be assumed."""
    marked = next((name for mark, name in _MARKS if data.startswith(mark)), None)
    encoding, assumed = marked or _unmarked_utf16(data), None
    try:
        text = data.decode(encoding or "utf-8")
    except UnicodeDecodeError as error:
        if encoding:
            raise InputError(f"it is damaged or cut short: not valid {encoding}") from error
        assumed = _code_page(data)
        text = data.decode(assumed, errors="replace")
    text = text.rstrip("\x00\x1a").replace("\ufeff", "").replace("\u200b", "")
    if "\x00" in text:
        raise InputError("it is not CSV, TSV or xlsx")
    return text, assumed


def _unmarked_utf16(data: bytes) -> str | None:
    even, odd = data[0:400:2], data[1:400:2]
    if odd.count(0) > len(odd) / 2:
        return "utf-16-le"
    return "utf-16-be" if even.count(0) > len(even) / 2 else None


def _code_page(data: bytes) -> str:
    # Detection is unsure of short texts, so it is asked only when whole words are not ASCII.
    if not re.search(rb"[\x80-\xff]{3}", data):
        return "cp1252"
    best = from_bytes(data[:1_000_000], cp_isolation=_CODE_PAGES).best()
    return best.encoding if best else "cp1252"


def separators(text: str) -> str:
    declared = _DECLARED_SEPARATOR.match(text)
    return declared[1] if declared else ",;\t|"


def rows(text: str, separator: str) -> Iterator[list[str]]:
    # Strict, because an unclosed quote would otherwise swallow the rows below it unnoticed.
    reader = csv.reader(
        io.StringIO(_without_space_after_quotes(text, separator), newline=""),
        delimiter=separator,
        skipinitialspace=True,
        strict=True,
    )
    number = 0
    try:
        for row in reader:
            number += 1
            yield row
    except csv.Error as error:
        raise InputError(
            f"row {number + 1} has a quotation mark out of place or an overlong cell ({error})"
        ) from error


def _without_space_after_quotes(text: str, separator: str) -> str:
    return re.sub(rf'" +(?=[{re.escape(separator)}\r\n]|\Z)', '"', text)
