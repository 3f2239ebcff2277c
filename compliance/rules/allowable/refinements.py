"""Whether coarsely classed materials could be refined so that every limit holds."""

from collections.abc import Sequence
from decimal import Decimal

_MOST_STEPS = 5000


def might_fit(amounts: Sequence[Decimal], room: Sequence[Decimal]) -> bool:
    """Each amount goes whole into one row's room. A search that is cut short says yes."""
    if sum(amounts) > sum(room):
        return False
    ways = {tuple(sorted(room))}
    steps = 0
    for amount in sorted(amounts, reverse=True):
        steps += len(ways)
        if steps > _MOST_STEPS:
            return True
        ways = {
            tuple(sorted((*way[:index], left - amount, *way[index + 1 :])))
            for way in ways
            for index, left in enumerate(way)
            if amount <= left
        }
    return bool(ways)
