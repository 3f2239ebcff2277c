"""49 CFR 177.848(d): which classes may be loaded, or wait for transport, together."""

from functools import lru_cache
from typing import Literal

from pydantic import Field

from compliance.contract import NO_LAYOUT, Layout, Line, PluginSettings, RuleSpec, UnitSystem
from compliance.rules.compartments import Compartments
from compliance.rules.together import Goods, Options, TogetherRule, matrix
from warehouse.hazards import STANDARD_CLASSES, might_be

TABLE = matrix(
    {
        "1.1/1.2": {
            "*": "1.1/1.2 1.3 1.4 1.5 1.6",
            "X": "2.1 2.2 2.3A 2.3B 3 4.1 4.2 4.3 5.1 5.2 6.1A 7 8L",
        },
        "1.3": {"*": "1.3 1.4 1.5 1.6", "X": "2.1 2.3A 2.3B 3 4.2 4.3 5.1 5.2 6.1A 8L"},
        "1.4": {"*": "1.4 1.5 1.6", "O": "2.1 2.3A 2.3B 3 4.2 6.1A 8L"},
        "1.5": {"*": "1.5 1.6", "X": "2.1 2.2 2.3A 2.3B 3 4.1 4.2 4.3 5.1 5.2 6.1A 7 8L"},
        "1.6": {"*": "1.6"},
        "2.1": {"X": "2.3A", "O": "2.3B 6.1A 7"},
        "2.3A": {"X": "3 4.1 4.2 4.3 5.1 5.2 8L"},
        "2.3B": {"O": "3 4.1 4.2 4.3 5.1 5.2 8L"},
        "3": {"O": "5.1"},
        "6.1A": {"X": "3 4.1 4.2 4.3 5.1 5.2 8L"},
        "8L": {"X": "4.2", "O": "4.1 4.3 5.1 5.2"},
    }
)
_STANDARD = {each.code for each in STANDARD_CLASSES}
# The fire code's classes are not transport's. "" stands for a class that the table leaves out.
_DERIVED: dict[str, Options] = {
    **dict.fromkeys(("flammable ia", "flammable ib", "flammable ic"), ("3",)),
    **dict.fromkeys(("flammable gas", "flammable gas 1b", "cryogenic flammable"), ("2.1",)),
    **dict.fromkeys(("combustible ii", "combustible iiia"), ("3", "")),
    **dict.fromkeys(("cryogenic inert", "cryogenic oxidizing"), ("2.2",)),
    "flammable solid": ("4.1",),
    "oxidizer": ("5.1",),
    "organic peroxide": ("5.2",),
    "organic peroxide ud": ("1.1/1.2", ""),
    "pyrophoric": ("4.2",),
    "unstable": ("4.1", ""),
    **dict.fromkeys(("unstable 3", "unstable 4"), ("1.1/1.2", "")),
    "water-reactive": ("4.3", ""),
}
_BY_STATE: dict[str, dict[str, Options]] = {
    "flammable": {"solid": ("4.1",), "liquid": ("3",), "gas": ("2.1",)},
    "corrosive": {"solid": ("",), "liquid": ("8L",), "gas": ("2.3A", "2.3B", "")},
    "toxic": {"solid": ("",), "liquid": ("",), "gas": ("2.3B", "")},
    "highly toxic": {"solid": ("",), "liquid": ("6.1A", ""), "gas": ("2.3A", "2.3B")},
}


class TransportSettings(PluginSettings):
    within: Literal["staging zones and trailers", "trailers", "control areas"] = Field(
        default="staging zones and trailers", title="Holds within"
    )


class TransportRule(TogetherRule):
    label = "Transport segregation (49 CFR 177.848)"
    Settings = TransportSettings
    settings: TransportSettings
    noun = "transport class"
    conditions = {
        "O": (
            "they are kept so that leaks cannot mix, with no corrosive liquid above or next to "
            "class 4 or 5"
        ),
        "*": "the table of compatibility groups in 177.848(f) lets these explosives go together",
    }

    def __init__(self, spec: RuleSpec, units: UnitSystem, layout: Layout = NO_LAYOUT) -> None:
        super().__init__(spec, units, layout)
        kinds = {"trailers": ["trailer"], "control areas": ["control_area"]}.get(
            self.settings.within, ["staging", "trailer"]
        )
        self.compartments = Compartments(layout, kinds, with_rest="control_area" in kinds)

    def goods(self, line: Line) -> Goods:
        classes = _classes(line.transport_classes, line.hazards, line.state)
        return Goods(line.material, line.hazards, classes, not line.transport_classes)

    def cell(self, one: str, other: str) -> str:
        return TABLE.get((one, other), "")


@lru_cache(maxsize=4096)
def _classes(
    stated: frozenset[str], hazards: frozenset[str] | None, state: str | None
) -> tuple[Options, ...]:
    if stated:
        return tuple({_column(code, hazards, state) for code in stated})
    if hazards is None or (hazards and hazards.isdisjoint(_STANDARD)):
        return ((),)
    classes = {
        options for code, options in _DERIVED.items() if code in hazards
    } | {  # a coarse "flammable" is settled by its state, below
        (*options, "") if "" not in options else options
        for code, options in _DERIVED.items()
        if might_be(hazards, code) and "flammable" not in code and "cryogenic" not in code
    }
    for code, by_state in _BY_STATE.items():
        if code in hazards and (code != "flammable" or might_be(hazards, "flammable ia")):
            states = [state] if state in by_state else list(by_state)
            classes.add(tuple(dict.fromkeys(each for s in states for each in by_state[s])))
    if state == "gas" and hazards and "flammable" not in hazards:
        classes.add(("2.2", ""))
    return tuple(classes)


def _column(code: str, hazards: frozenset[str] | None, state: str | None) -> Options:
    if code == "8":
        return ("8L",) if state == "liquid" else ("",) if state else ("8L", "")
    merely_toxic = hazards and "toxic" in hazards and "highly toxic" not in hazards
    if code == "6.1" and state in ("liquid", None) and not merely_toxic:
        return ("6.1A", "")
    if code == "2.3":
        return ("2.3A", "2.3B", "")
    return ("1.1/1.2",) if code in ("1.1", "1.2") else (code,)
