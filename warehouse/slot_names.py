"""The patterns by which a rack names its slots."""

import re

from warehouse.errors import InputError

DEFAULT_PATTERN = "{rack}-{bay:02}-{level}"
HELP = "Use {rack}, {bay} and {level}. {bay:02} pads with zeros, and {level:A} counts in letters."

_PLACEHOLDER = re.compile(r"\{rack\}|\{(bay|level)(?::(0[1-9]|A|a))?\}")


def check_pattern(pattern: str, bays: int, levels: int) -> None:
    if stray := re.search(r"\{[^{}]*\}|[{}]", _PLACEHOLDER.sub(" ", pattern)):
        raise InputError(f"{stray[0]} has no meaning in a slot pattern. {HELP}")
    used = {found[1] for found in _PLACEHOLDER.finditer(pattern)}
    for counter, count in (("bay", bays), ("level", levels)):
        if count > 1 and counter not in used:
            raise InputError(f"The slot pattern needs {{{counter}}} to tell the {counter}s apart.")


def slot_name(pattern: str, rack: str, bay: int, level: int) -> str:
    def filled(found: re.Match[str]) -> str:
        counter, style = found.groups()
        if not counter:
            return rack
        number = bay if counter == "bay" else level
        if style in ("A", "a"):
            return _letters(number, style)
        return str(number).zfill(int(style or 0))

    return _PLACEHOLDER.sub(filled, pattern).strip()


def _letters(number: int, first: str) -> str:
    """A to Z and then AA, as a spreadsheet counts its columns."""
    rest, last = divmod(number - 1, 26)
    return (_letters(rest, first) if rest > 0 else "") + chr(ord(first) + last)
