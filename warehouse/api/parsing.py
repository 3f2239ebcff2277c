"""Reading a JSON body, and refusing what JSON allows but no field or database can hold."""

import json
import math
import re
from collections import Counter
from collections.abc import Mapping
from typing import IO, Any

from rest_framework.exceptions import ParseError, ValidationError
from rest_framework.parsers import JSONParser

MAX_DEPTH = 16
MAX_INTEGER_DIGITS = 19

_UNSTORABLE = re.compile("[\0\ud800-\udfff]")


class ObjectParser(JSONParser):
    def parse(
        self,
        stream: IO[Any],
        media_type: str | None = None,
        parser_context: Mapping[str, Any] | None = None,
    ) -> dict[str, Any]:
        try:
            body = json.loads(stream.read(), object_pairs_hook=_object, parse_int=_integer)
        except RecursionError as error:
            raise ParseError(f"The body nests deeper than {MAX_DEPTH} levels.") from error
        except ValueError as error:
            raise ParseError(f"The body is not JSON: {error}") from error
        if not isinstance(body, dict):
            raise ParseError("The body must be a JSON object.")
        if faults := _faults(body, MAX_DEPTH):
            raise ValidationError(faults)
        return body


def _integer(digits: str) -> float:
    return int(digits) if len(digits) <= MAX_INTEGER_DIGITS else math.inf


def _object(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    values = dict(pairs)
    if len(values) < len(pairs):
        ((name, _),) = Counter(name for name, _ in pairs).most_common(1)
        raise ValidationError({name: ["This field is given twice."]})
    return values


def _faults(value: Any, levels_left: int) -> Any:
    """The first fault, under the names and indexes that lead to it."""
    if isinstance(value, float) and not math.isfinite(value):
        return ["This is not a number, or is too large."]
    if isinstance(value, str) and _UNSTORABLE.search(value):
        return ["Text cannot hold NUL or half of a surrogate pair."]
    if isinstance(value, dict | list):
        if not levels_left:
            return [f"This nests deeper than {MAX_DEPTH} levels."]
        for key, item in value.items() if isinstance(value, dict) else enumerate(value):
            if faults := _faults(key, 0) or _faults(item, levels_left - 1):
                return {key: faults}
    return None
