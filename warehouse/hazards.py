"""The standard hazard classes: the rows of IFC Tables 5003.1.1(1) and (2), plus acid and base."""

from collections.abc import Iterable
from dataclasses import dataclass


@dataclass(frozen=True, slots=True)
class HazardClass:
    code: str
    name: str
    parent: str | None = None


def _graded(code: str, name: str, *grades: str) -> tuple[HazardClass, ...]:
    finer = (HazardClass(f"{code} {g.lower()}", f"{name}, class {g}", code) for g in grades)
    return tuple(finer)


STANDARD_CLASSES: tuple[HazardClass, ...] = (
    HazardClass("corrosive", "Corrosive"),
    HazardClass("acid", "Acid", "corrosive"),
    HazardClass("base", "Base", "corrosive"),
    HazardClass("corrosive other", "Corrosive, neither acid nor base", "corrosive"),
    HazardClass("flammable", "Flammable"),
    *_graded("flammable", "Flammable liquid", "IA", "IB", "IC"),
    HazardClass("flammable solid", "Flammable solid", "flammable"),
    HazardClass("flammable gas", "Flammable gas", "flammable"),
    HazardClass("flammable gas 1b", "Flammable gas 1B, low burning velocity", "flammable"),
    HazardClass("cryogenic flammable", "Cryogenic flammable", "flammable"),
    HazardClass("combustible", "Combustible liquid"),
    *_graded("combustible", "Combustible liquid", "II", "IIIA", "IIIB"),
    HazardClass("oxidizer", "Oxidizer"),
    *_graded("oxidizer", "Oxidizer", "1", "2", "3", "4"),
    HazardClass("oxidizing gas", "Oxidizing gas", "oxidizer"),
    HazardClass("cryogenic oxidizing", "Cryogenic oxidizing", "oxidizer"),
    HazardClass("cryogenic inert", "Cryogenic inert"),
    HazardClass("toxic", "Toxic"),
    HazardClass("highly toxic", "Highly toxic", "toxic"),
    HazardClass("organic peroxide", "Organic peroxide"),
    HazardClass("organic peroxide ud", "Organic peroxide, detonable", "organic peroxide"),
    *_graded("organic peroxide", "Organic peroxide", "I", "II", "III", "IV", "V"),
    HazardClass("pyrophoric", "Pyrophoric"),
    HazardClass("unstable", "Unstable (reactive)"),
    *_graded("unstable", "Unstable (reactive)", "1", "2", "3", "4"),
    HazardClass("water-reactive", "Water-reactive"),
    *_graded("water-reactive", "Water-reactive", "1", "2", "3"),
)

_PARENT = {hazard.code: hazard.parent for hazard in STANDARD_CLASSES if hazard.parent}
# "Toxic" is a complete answer; every other parent leaves open which of its children is meant.
_CHILDREN_OF_COARSE = {
    parent: frozenset(code for code in _PARENT if _PARENT[code] == parent)
    for parent in set(_PARENT.values()) - {"toxic"}
}


def with_parents(codes: Iterable[str]) -> frozenset[str]:
    """The codes and their parents. A site's own codes are kept as they are."""
    given = frozenset(codes)
    return given | {_PARENT[code] for code in given if code in _PARENT}


def might_be(codes: frozenset[str], code: str) -> bool:
    """Whether `codes` leave `code` open: a bare "corrosive" might be an acid, a base is not."""
    parent = _PARENT.get(code, "")
    return (
        parent in codes
        and parent in _CHILDREN_OF_COARSE
        and codes.isdisjoint(_CHILDREN_OF_COARSE[parent])
    )
