"""A vehicle's report as a JSON object, and as a line of words with the same fields."""

import math
import re
from typing import Any

from hardware.contract import REPORT_KINDS, Report
from hardware.drivers.json_http.fields import BadItemError, name_in, number_in, time_in

_FIELDS = frozenset({"kind", "vehicle", "label", "height", "slot", "time", "id"})
_FIRST_FIELD = {"scan": "label", "height": "height"}  # which may go without its name
_WORD = re.compile(r'(?:([a-z]+)=)?(?:"([^"]*)"|([^ \t"]+))(?:[ \t]+|$)')
_NUMBER = re.compile(r"-?[0-9]+(?:\.[0-9]+)?")


def to_fields(report: Report) -> dict[str, str | float]:
    texts = {
        "kind": report.kind,
        "vehicle": report.vehicle,
        "label": report.label,
        "slot": report.slot,
        "id": report.report_id,
    }
    numbers = {"height": report.fork_height_m, "time": report.time_s}
    return {
        **{field: text for field, text in texts.items() if text},
        **{field: number for field, number in numbers.items() if math.isfinite(number)},
    }


def from_fields(item: Any, usual_vehicle: str) -> Report:
    if not isinstance(item, dict):
        raise BadItemError("not an object")
    kind = _kind(name_in(item, "kind"))
    if not item.keys() <= _FIELDS:  # a mistyped "vehicle" must not move another truck's load
        raise BadItemError("unknown field")
    if not isinstance(item.get("label"), str | None):  # a number has lost its leading zeros
        raise BadItemError("label is not text")
    return Report(
        kind=kind,
        vehicle=name_in(item, "vehicle") or usual_vehicle,
        label=name_in(item, "label"),
        fork_height_m=number_in(item, "height", required=False),
        time_s=time_in(item),
        report_id=name_in(item, "id"),
        slot=name_in(item, "slot"),
    )


def fields_of_words(line: str) -> dict[str, Any]:
    first, *rest = re.split(r"[ \t]+", line, maxsplit=1)
    kind, words, at = _kind(first), "".join(rest), 0
    item: dict[str, Any] = {"kind": kind}
    while at < len(words):
        word = _WORD.match(words, at)
        field = word and (word[1] or _FIRST_FIELD.get(kind))
        if not word or not field or field in item:
            raise BadItemError("malformed line")
        text = word[3] or word[2]
        is_number = field in ("height", "time") and _NUMBER.fullmatch(text)
        item[field], at = float(text) if is_number else text, word.end()
    return item


def _kind(word: str) -> str:
    kind = word.lower().replace("-", "_")
    if kind not in REPORT_KINDS:
        raise BadItemError("unknown kind")
    return kind
