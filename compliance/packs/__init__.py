"""Rule packs: each TOML file here is a versioned set of rules."""

import tomllib
from dataclasses import dataclass
from decimal import Decimal
from pathlib import Path

from compliance.contract import RuleSpec
from warehouse.errors import InputError

_FOLDER = Path(__file__).parent


@dataclass(frozen=True, slots=True, kw_only=True)
class Pack:
    name: str
    title: str
    version: int  # raised with every change to its rules
    summary: str
    area_kinds: list[str]  # the kinds of zone that it judges by
    without_areas: str  # what it does in a warehouse that has none of them
    specs: list[RuleSpec]


def pack_names() -> list[str]:
    return sorted(path.stem for path in _FOLDER.glob("*.toml"))


def read_pack(name: str, *, for_sheet: bool = False) -> Pack:
    """A rule's `sheet` table replaces those of its settings when it judges a sheet."""
    if name not in pack_names():
        raise InputError(f"There is no rule pack {name!r}. Packs: {', '.join(pack_names())}.")
    text = (_FOLDER / f"{name}.toml").read_text(encoding="utf-8")
    # Fractions stay text, which is exact and can be stored as JSON.
    pack = tomllib.loads(text, parse_float=lambda number: str(Decimal(number)))
    return Pack(
        name=name,
        title=pack["title"],
        version=pack["version"],
        summary=pack["summary"],
        area_kinds=pack.get("area_kinds", []),
        without_areas=pack.get("without_areas", ""),
        specs=[
            RuleSpec(
                key=rule["key"],
                name=rule["name"],
                plugin=rule["plugin"],
                settings=rule["settings"] | (rule.get("sheet", {}) if for_sheet else {}),
                citation=rule["citation"],
            )
            for rule in pack["rule"]
        ],
    )


def load_pack(name: str, *, for_sheet: bool = False) -> list[RuleSpec]:
    return read_pack(name, for_sheet=for_sheet).specs
