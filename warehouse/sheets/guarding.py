"""Text for a CSV cell that no spreadsheet runs or alters, and that reads back as it was."""

import re

from warehouse.sheets import cells

_FORMULA = re.compile(r"\s*[=+\-@\uff1d\uff0b\uff0d\uff20]|[\t\r\n]")
_READ_AS_EMPTY = re.compile(r"[\u2013\u2014]|#?n/a|n\.a\.|nan?|null", re.IGNORECASE)
_ALTERED_NUMBER = re.compile(r"0[0-9]+|[0-9]{12,}|[0-9]+[eE][0-9]+")
# Where lists are split at semicolons, a spreadsheet starts a new cell inside ours.
_BREAK, _THEN_FORMULA = r"(?<=[;\t\r\n])", r"""(?=[ "']*[=+\-@])"""


def guarded(text: str) -> str:
    return "'" * _needs_guard(text) + re.sub(_BREAK + _THEN_FORMULA, "'", text)


def unguarded(text: str) -> str:
    text = re.sub(f"{_BREAK}'{_THEN_FORMULA}", "", text)
    return text.removeprefix("'") if _needs_guard(text) else text


def _needs_guard(text: str) -> bool:
    bare = text.lstrip("'")
    is_misread = _READ_AS_EMPTY.fullmatch(bare) or cells.key(bare) in cells.TOTALS
    return bool(is_misread or _FORMULA.match(bare) or _ALTERED_NUMBER.fullmatch(bare))
