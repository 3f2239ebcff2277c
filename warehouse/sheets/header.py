"""Matching a row of headings to the columns that a reader wants."""

import re
import unicodedata
from collections.abc import Iterable, Mapping

from warehouse.sheets.spellings import is_unit

_BRACKETED = re.compile(r"(.+?)[(\[]([^()\[\]]*)[)\]]\W*")
_FEET_OR_INCHES = re.compile(r"""([^'"]+)(['"])""")
_LAST_WORD = re.compile(r"(.+?)(?:[\s_]in)?[\s_/,-]+([^\s_/,-]+)")
_LONGEST = 100


def _key(heading: str) -> str:
    return re.sub(r"[\W_]", "", unicodedata.normalize("NFKC", heading).casefold())


def unit_in(heading: str) -> str:
    """The unit in a heading whose name is not known, as in "On hand (gal)"."""
    heading = " ".join(heading[:_LONGEST].split())
    if match := _BRACKETED.fullmatch(heading) or _FEET_OR_INCHES.fullmatch(heading):
        return match[2].strip()
    last = re.split(r"[\s_/,-]", heading)[-1]
    return last if len(last) > 1 and is_unit(last) else ""


class Headings:
    def __init__(self, columns: Mapping[str, Iterable[str]]) -> None:
        self._known = {
            _key(spelling): (column, rank)
            for column, synonyms in columns.items()
            for rank, spelling in enumerate([column, *synonyms])
        }

    def match(self, row: list[str]) -> dict[str, list[tuple[int, str]]]:
        """Each column's position and unit. An earlier synonym wins; a tie gives several."""
        ranked: dict[str, dict[int, list[tuple[int, str]]]] = {}
        for position, heading in enumerate(row):
            name, unit = self._name_and_unit(" ".join(heading[:_LONGEST].split()))
            if name in self._known:
                column, rank = self._known[name]
                ranked.setdefault(column, {}).setdefault(rank, []).append((position, unit))
        return {column: by_rank[min(by_rank)] for column, by_rank in ranked.items()}

    def _name_and_unit(self, heading: str) -> tuple[str, str]:
        match = _BRACKETED.fullmatch(heading) or _FEET_OR_INCHES.fullmatch(heading)
        if match and _key(match[1]) in self._known:
            return _key(match[1]), match[2].strip()
        match = _LAST_WORD.fullmatch(heading)
        if match and is_unit(match[2]) and _key(heading) not in self._known:
            return _key(match[1]), match[2]
        return _key(heading), ""
