"""GHS hazard statements as hints. The fire code's classes differ, so a person decides."""

import re
from typing import NamedTuple

from warehouse.errors import InputError
from warehouse.hazards import with_parents

_CODE = r"(?:EUH[0-9]{3}A?|H[234][0-9]{2}(?:[FD]{1,2}|I)?)"


class Hint(NamedTuple):
    classes: tuple[str, ...]  # one of these, or none if the caveat says so
    caveat: str = ""

    @property
    def cautious(self) -> str:
        """The parent that leaves the choice open; failing that, the first and strictest."""
        shared = frozenset.intersection(*(with_parents([code]) for code in self.classes))
        is_open = len(self.classes) > 1 and shared and shared.isdisjoint(self.classes)
        return min(shared) if is_open else self.classes[0]


_HINTS = {
    code: Hint(tuple(classes.split("|")) if classes else (), caveat)
    for codes, classes, caveat in [
        ("H220 H221", "flammable gas", ""),
        ("H224", "flammable ia", ""),
        ("H225", "flammable ib", "It is IA if it boils below 100 °F."),
        ("H226", "flammable ic|combustible ii", "IC if it flashes below 100 °F."),
        ("H227", "combustible iiia", ""),
        ("H228", "flammable solid", ""),
        ("H240 H241 H242", "unstable|organic peroxide", "The grade takes test data."),
        ("H250", "pyrophoric", ""),
        ("H251 H252", "", "It heats itself, which no class covers."),
        ("H260 H261", "water-reactive", "The grade takes test data."),
        ("H270", "oxidizing gas", ""),
        ("H271", "oxidizer 3|oxidizer 4", "GHS counts down where the fire code counts up."),
        ("H272", "oxidizer 1|oxidizer 2|oxidizer 3", "The grade takes test data."),
        ("H290", "", "Attacking metal does not by itself make a corrosive."),
        ("H314", "acid|base|corrosive other", "Look up the pH."),
        ("H318", "", "Without H314, check whether it counts as corrosive."),
        ("H300 H310", "highly toxic", ""),
        ("H330", "highly toxic|toxic", "Look up the LC50."),
        ("H301 H311", "toxic", ""),
        ("H331", "toxic", "Look up the LC50."),
        ("H302", "", "Toxic if the oral LD50 is 500 mg/kg or less."),
    ]
    for code in codes.split()
}


def normal_h_codes(text: str) -> str:
    """Sorted and spaced, as "H225 H319". A statement's wording may stand beside its code."""
    joined = re.sub(r"\b(EUH|H)[ -](?=[0-9])", r"\1", text.upper())
    words = re.findall(r"(?:EUH|(?<![A-Z])H)[0-9]+[FDIA]{0,2}(?![A-Z])|\b[0-9]{3}\b", joined)
    odd = [word for word in words if not re.fullmatch(_CODE, word)]
    if odd or (text.strip() and not words):
        raise InputError(f"{(odd or [text])[0][:50]!r} is not an H-code, which looks like H225.")
    return " ".join(sorted(set(words)))


def hints(h_codes: str) -> dict[str, Hint]:
    return {code: _HINTS[code] for code in h_codes.split() if code in _HINTS}


def suggestion(h_codes: str) -> str:
    return "; ".join(
        dict.fromkeys(" or ".join(hint.classes) for hint in hints(h_codes).values() if hint.classes)
    )
