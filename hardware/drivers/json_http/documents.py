"""From a request body to the items in it, however they were wrapped."""

import json
import re
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

from hardware.screening import MAX_SAMPLE_CHARS, printable

MAX_DEPTH = 16
MAX_INTEGER_DIGITS = 40
SHARED_FIELDS = ("tag", "time")

_STRING_OR_BRACKET = re.compile(r'"(?:[^"\\]|\\.)*+"?|[\[\]{}]', re.DOTALL)


@dataclass(frozen=True)
class Unreadable:
    text: str
    problem: str


def items(body: bytes) -> Iterator[Any]:
    """Each item of a document or of JSON lines, and an Unreadable for what does not parse."""
    encoding = json.detect_encoding(body)
    # Bytes that are not UTF-8 must not turn into a name that looks valid.
    text = body.decode(encoding, "surrogateescape" if "utf-8" in encoding else "replace").strip()
    if not text:
        return
    documents = [parse(text)]
    if isinstance(documents[0], Unreadable):
        stripped = map(str.strip, text.replace("\r", "\n").split("\n"))
        lines = [parse(line) for line in stripped if line]
        if any(isinstance(line, (dict, list)) for line in lines):
            documents = lines
    for document in documents:
        if isinstance(document, list):
            yield from document
        elif isinstance(document, dict) and isinstance(document.get("readings"), list):
            shared = {name: document[name] for name in SHARED_FIELDS if name in document}
            for item in document["readings"]:
                yield shared | item if isinstance(item, dict) else item
        else:
            yield document


def sample(item: Any) -> str:
    if isinstance(item, Unreadable):
        return printable(f"{item.problem}: {item.text}")
    text = ""
    for piece in json.JSONEncoder().iterencode(item):  # lazy, so depth and size cost nothing
        text += piece
        if len(text) > MAX_SAMPLE_CHARS:
            break
    return printable(text)


def _integer(digits: str) -> int | float:
    return int(digits) if len(digits) <= MAX_INTEGER_DIGITS else float(digits)


_DECODER = json.JSONDecoder(parse_int=_integer, strict=False)


def parse(text: str) -> Any:
    if not text.startswith(("{", "[")):
        return Unreadable(text, "Expecting an object or a list")
    try:
        try:
            return _DECODER.decode(text)
        except RecursionError:
            return _DECODER.decode(_pruned(text))
    except json.JSONDecodeError as error:
        return Unreadable(text, f"{error.msg} (character {error.pos + 1})")


def _pruned(text: str) -> str:
    """Empty what is nested too deeply, so that one such item does not cost its neighbours."""
    kept, start, depth = [], 0, 0
    for token in _STRING_OR_BRACKET.finditer(text):
        if token[0] in "[{":
            depth += 1
            if depth == MAX_DEPTH:
                kept.append(text[start : token.end()])
        elif token[0] in "]}":
            if depth == MAX_DEPTH:
                start = token.start()
            depth -= 1
    if depth < MAX_DEPTH:
        kept.append(text[start:])
    return "".join(kept)
