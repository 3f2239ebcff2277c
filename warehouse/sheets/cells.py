"""Cells that hold words, in the spellings that people use."""

import difflib
import re
import unicodedata
from collections.abc import Iterable

from warehouse.errors import InputError
from warehouse.hazards import STANDARD_CLASSES

TOTALS = {"total", "totals", "subtotal", "grandtotal", "sum"}

_HARMLESS = {"none", "nonhazardous", "nothazardous", "harmless"}
_CLASS_SYNONYMS = {"acids": "acid", "acidic": "acid", "bases": "base"} | dict.fromkeys(
    ("alkali", "alkaline", "caustic"), "base"
)
_STATES = {"solid": "solid", "liquid": "liquid", "gas": "gas", "liq": "liquid"}
_STATES |= {"s": "solid", "l": "liquid", "g": "gas"}
_PACKING_GROUPS = {"i": "I", "ii": "II", "iii": "III", "2": "II", "3": "III"}


def key(text: str) -> str:
    return re.sub(r"[\W_]", "", unicodedata.normalize("NFKC", text).casefold())


def _class_key(text: str) -> str:
    names = re.sub(r"\b(class|liquid)\b", "", text.casefold().replace("oxidis", "oxidiz"))
    return key(names)


class HazardNames:
    def __init__(self, site_classes: Iterable[str]) -> None:
        codes = [*(hazard.code for hazard in STANDARD_CLASSES), *site_classes]
        self._classes = _CLASS_SYNONYMS | {_class_key(code): code for code in codes}
        self._classes |= {key(code): code for code in codes}

    def read(self, text: str) -> frozenset[str] | None:
        names = [word.strip() for word in re.split(r"[;,|/+\n]", text) if word.strip()]
        if not names or key(text) == "unknown":
            return None
        if key(text) in _HARMLESS:
            return frozenset()
        return frozenset(map(self._hazard, names))

    def _hazard(self, word: str) -> str:
        if code := self._classes.get(key(word)) or self._classes.get(_class_key(word)):
            return code
        if key(word) in _HARMLESS:
            raise InputError(f"{word!r} contradicts the classes beside it")
        close = difflib.get_close_matches(word[:50].lower(), self._classes.values(), n=1)
        hint = (
            f"Perhaps {close[0]!r}" if close else "Use acid, base, flammable, oxidizer, ..., none"
        )
        raise InputError(f"{word[:50]!r} is not a hazard class. {hint}")


def words(text: str) -> str:
    return " ".join(unicodedata.normalize("NFC", text).split())


def state(text: str) -> str | None:
    if key(text) in ("", "unknown"):
        return None
    if key(text) not in _STATES:
        raise InputError(f"{text[:50]!r} is not a state. Use solid, liquid or gas")
    return _STATES[key(text)]


def packing_group(text: str) -> str:
    """People type the numeral with l or 1 for I."""
    numeral = re.sub("^(pg|packinggroup)", "", key(text))
    if not text or numeral == "none":
        return ""
    if group := _PACKING_GROUPS.get(re.sub("[l1]", "i", numeral)):
        return group
    raise InputError(f"{text[:50]!r} is not a packing group. Use I, II or III")
