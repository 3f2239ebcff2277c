"""Rule packs: each TOML file here is a set of rules."""

import tomllib
from decimal import Decimal
from pathlib import Path

from compliance.contract import RuleSpec
from warehouse.errors import InputError

_FOLDER = Path(__file__).parent


def pack_names() -> list[str]:
    return sorted(path.stem for path in _FOLDER.glob("*.toml"))


def load_pack(name: str, *, sprinklered: bool = False) -> list[RuleSpec]:
    """A rule's `sprinklered` table replaces those of its settings in a sprinklered building."""
    if name not in pack_names():
        raise InputError(f"There is no rule pack {name!r}. Packs: {', '.join(pack_names())}.")
    text = (_FOLDER / f"{name}.toml").read_text(encoding="utf-8")
    # Fractions stay text, which is exact and can be stored as JSON.
    pack = tomllib.loads(text, parse_float=lambda number: str(Decimal(number)))
    return [
        RuleSpec(
            key=rule["key"],
            name=rule["name"],
            plugin=rule["plugin"],
            settings=rule["settings"] | (rule.get("sprinklered", {}) if sprinklered else {}),
            citation=rule["citation"],
        )
        for rule in pack["rule"]
    ]
