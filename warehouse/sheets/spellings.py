"""The spellings of units that are accepted. Any other is refused, not guessed."""

import re
import unicodedata

from warehouse.errors import InputError


def _by_spelling(spellings: dict[str, str]) -> dict[str, str]:
    return {word: code for code, words in spellings.items() for word in words.split()}


_QUANTITY = _by_spelling(
    {
        "L": "l lt ltr ltrs liter liters litre litres",
        "mL": "ml milliliter milliliters millilitre millilitres cc cm3",
        "m3": "m3 cbm cubicmeters cubicmetres",
        "gal": "gal gals gallon gallons usgal usgallon usgallons galus gallonsus",
        "qt": "qt qts quart quarts",
        "pt": "pt pint pints",
        "ft3": "ft3 cuft cubicfeet",
        "kg": "kg kgs kilo kilos kilogram kilograms",
        "g": "g gram grams",
        "t": "t tonne tonnes metricton metrictons",
        "lb": "lb lbs pound pounds",
    }
)
_LENGTH = _by_spelling(
    {
        "m": "m meter meters metre metres",
        "cm": "cm centimeter centimeters centimetre centimetres",
        "mm": "mm millimeter millimeters millimetre millimetres",
        "yd": "yd yds yard yards",
        "ft": "ft foot feet '",
        "in": 'in inch inches "',
    }
)


def _key(text: str) -> str:
    return re.sub(r"[\s.()^]", "", unicodedata.normalize("NFKC", text).casefold())


def is_unit(text: str) -> bool:
    return _key(text) in _QUANTITY or _key(text) in _LENGTH


def quantity_unit(text: str) -> str:
    """The code of a unit of volume or mass."""
    return _code(text, _QUANTITY, "volume or mass")


def length_unit(text: str) -> str:
    return _code(text, _LENGTH, "length")


def _code(text: str, codes: dict[str, str], measure: str) -> str:
    if _key(text) not in codes:
        choices = ", ".join(dict.fromkeys(codes.values()))
        raise InputError(f"{text!r} is not a definite unit of {measure}. Use one of {choices}")
    return codes[_key(text)]
