"""Rounding for people, such that a breach never reads as equal to its limit."""

from decimal import ROUND_CEILING, Context, Decimal

_WIDE = Context(prec=100)
_MOST_PLACES = 30


def rounded(value: Decimal, places: int) -> Decimal:
    return _plain(value.quantize(Decimal(1).scaleb(-places), context=_WIDE))


def rounded_up(value: Decimal, places: int) -> Decimal:
    return _plain(value.quantize(Decimal(1).scaleb(-places), ROUND_CEILING, _WIDE))


def rounded_apart(measured: Decimal, limit: Decimal, places: int) -> tuple[Decimal, Decimal]:
    """Both to `places`, or to as many more as it takes to show that they differ."""
    while True:
        pair = rounded(measured, places), rounded(limit, places)
        if pair[0] != pair[1] or measured == limit or places >= _MOST_PLACES:
            return pair
        places += 1


def _plain(value: Decimal) -> Decimal:
    """Without trailing zeros, and never 1E+3."""
    whole = value.to_integral_value()
    return whole if whole == value else value.normalize(_WIDE)


def limit_text(shown: Decimal, unit: str, stated: Decimal, stated_unit: str) -> str:
    """The limit in the reader's unit, and as the rule states it if that is another."""
    text = f"{shown:,f} {unit}"
    return text if unit == stated_unit else f"{text} ({_plain(stated):,f} {stated_unit})"
