"""Hazard classes as rules name and match them."""

from typing import Annotated

from pydantic import StringConstraints

from warehouse.hazards import might_be

HazardCode = Annotated[
    str, StringConstraints(strip_whitespace=True, to_lower=True, min_length=1, max_length=100)
]


def is_or_might_be(hazards: frozenset[str], code: str) -> bool:
    return code in hazards or might_be(hazards, code)
