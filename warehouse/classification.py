"""The scales beside the hazard classes: transport, storage, and flammable liquids."""

import re
from decimal import Decimal

from warehouse.errors import InputError

TRANSPORT_CLASSES = {
    **{f"1.{division}": "explosive" for division in range(1, 7)},
    "2.1": "flammable gas",
    "2.2": "other gas",
    "2.3": "poison gas, zone not known",
    "2.3A": "poison gas, zone A",
    "2.3B": "poison gas, zone B",
    "2.3C": "poison gas, zone C",
    "2.3D": "poison gas, zone D",
    "3": "flammable liquid",
    "4.1": "flammable solid",
    "4.2": "spontaneously combustible",
    "4.3": "dangerous when wet",
    "5.1": "oxidizer",
    "5.2": "organic peroxide",
    "6.1": "poison",
    "6.1A": "poison liquid, packing group I, zone A",
    "6.2": "infectious",
    "7": "radioactive",
    "8": "corrosive",
    "9": "miscellaneous",
    "none": "not regulated",
}
STORAGE_CLASSES = {
    "1": "explosives",
    "2A": "gases",
    "2B": "aerosols",
    "3": "flammable liquids",
    "4.1A": "other explosive substances",
    "4.1B": "flammable solids",
    "4.2": "pyrophoric or self-heating",
    "4.3": "water-reactive",
    "5.1A": "strong oxidizers",
    "5.1B": "oxidizers",
    "5.1C": "ammonium nitrate",
    "5.2": "organic peroxides and self-reactives",
    "6.1A": "very toxic, combustible",
    "6.1B": "very toxic, noncombustible",
    "6.1C": "toxic, combustible",
    "6.1D": "toxic, noncombustible",
    "6.2": "infectious",
    "7": "radioactive",
    "8A": "corrosive, combustible",
    "8B": "corrosive, noncombustible",
    "10": "other combustible liquids",
    "11": "other combustible solids",
    "12": "other noncombustible liquids",
    "13": "other noncombustible solids",
    "10-13": "other goods",
}

_TRANSPORT = {code.upper(): code for code in TRANSPORT_CLASSES} | {"8L": "8"}
# 1, 2, 4, 5 and 6 are no classes without a division, so a comma after one is a decimal comma.
_DECIMAL_COMMA = re.compile(r"(?<![\d.])([12456]),(?=\d)")


def parse_transport_classes(text: str) -> frozenset[str]:
    """The primary and subsidiary classes in text such as "8 (5.1)"."""
    plain = _DECIMAL_COMMA.sub(r"\1.", re.sub(r"CLASS|DIVISION", "", text.upper()))
    codes = set()
    for word in re.findall(r"[^\s;,|/+()]+", plain):
        code = re.sub(r"^(1\.[1-6])[A-S]$", r"\1", word)  # less its compatibility group
        if code not in _TRANSPORT:
            raise InputError(f"{word[:50]!r} is not a transport class such as 3, 5.1, 8 or none")
        codes.add(_TRANSPORT[code])
    if "none" in codes and len(codes) > 1:
        raise InputError("'none' contradicts the transport classes beside it")
    return frozenset(codes)


def parse_storage_class(text: str) -> str:
    code = re.sub(r"LGK|\s", "", text.upper()).replace(",", ".").replace("\u2013", "-")
    if code and code not in STORAGE_CLASSES:
        raise InputError(f"{text[:50]!r} is not a storage class such as 3, 5.1B, 8A or 12")
    return code


def fahrenheit(celsius: Decimal) -> Decimal:
    return celsius * 9 / 5 + 32


def liquid_class(flash_f: Decimal, boiling_f: Decimal | None) -> str:
    """The hazard class of IFC section 202, from the closed-cup flash point."""
    if flash_f < 73:
        if boiling_f is None:
            return "flammable"
        return "flammable ia" if boiling_f < 100 else "flammable ib"
    if flash_f < 100:
        return "flammable ic"
    if flash_f < 140:
        return "combustible ii"
    return "combustible iiia" if flash_f < 200 else "combustible iiib"


def ghs_category(flash_f: Decimal, boiling_f: Decimal | None) -> str:
    """The flammable-liquid category of 29 CFR 1910.106(a)(19); empty if it has none."""
    if flash_f < Decimal("73.4"):
        if boiling_f is None:
            return "1 or 2"
        return "1" if boiling_f <= 95 else "2"
    if flash_f <= 140:
        return "3"
    return "4" if flash_f <= Decimal("199.4") else ""
