"""TRGS 510 section 13, Table 12: which storage classes may share a section."""

from functools import lru_cache
from typing import Literal

from pydantic import Field

from compliance.contract import NO_LAYOUT, Layout, Line, PluginSettings, RuleSpec, UnitSystem
from compliance.rules.compartments import Compartments
from compliance.rules.together import FORBIDDEN, Goods, Options, TogetherRule, matrix
from warehouse.hazards import might_be

# What is not listed needs separate sections. "+" may share one; a digit is a condition.
TABLE = matrix(
    {
        "1": {"1": "1"},
        "2A": {"3": "2A", "2": "2B 8A 10-13", "1": "5.1C", "+": "8B"},
        "2B": {"+": "2B 3 6.1A 6.1B 6.1C 6.1D 8A 8B 10-13", "1": "5.1C"},
        "3": {"+": "3 6.1A 6.1C 8A 8B", "4": "5.1B", "6": "6.1D", "5": "10-13"},
        "4.1A": {"1": "4.1A 4.1B 5.2 8A 8B 10-13"},
        "4.1B": {
            "+": "4.1B 6.1C 8A 8B 10-13",
            "6": "4.2 4.3 6.1D",
            "4": "5.1B",
            "1": "5.2",
            "8": "6.1A",
        },
        "4.2": {"+": "4.2", "6": "4.3 6.1C 6.1D 8A 8B 10-13"},
        "4.3": {"+": "4.3", "6": "6.1C 6.1D 8A 8B 10-13"},
        "5.1A": {"+": "5.1A 5.1B 12 13"},
        "5.1B": {"+": "5.1B 8B", "1": "5.1C", "4": "6.1A 6.1B", "6": "6.1C 6.1D", "7": "8A 10-13"},
        "5.1C": {"1": "5.1C 8A 8B 10-13"},
        "5.2": {"+": "5.2", "1": "10-13"},
        "6.1A": {"+": "6.1A 6.1B 6.1C 6.1D 8A 8B", "5": "10-13"},
        "6.1B": {"+": "6.1B 6.1C 6.1D 8A 8B", "5": "10-13"},
        "6.1C": {"+": "6.1C 6.1D 8A 8B 10-13"},
        "6.1D": {"+": "6.1D 8A 8B 10-13"},
        "6.2": {"+": "6.2"},
        "7": {"1": "7"},
        "8A": {"+": "8A 8B 10-13"},
        "8B": {"+": "8B 10-13"},
        "10": {FORBIDDEN: "2A"},
        "10-13": {"+": "10-13"},
    }
)
_OTHER_GOODS = ("10", "11", "12", "13")
# A material has one storage class: that of the first of these hazards that it surely has.
_PRECEDENCE: dict[str, Options] = {
    **dict.fromkeys(("unstable 4", "organic peroxide ud"), ("1", "4.1A", "5.2")),
    **dict.fromkeys(("flammable gas", "flammable gas 1b", "oxidizing gas"), ("2A",)),
    **dict.fromkeys(("cryogenic flammable", "cryogenic oxidizing", "cryogenic inert"), ("2A",)),
    **dict.fromkeys(("unstable 3", "organic peroxide i"), ("4.1A", "5.2")),
    "organic peroxide": ("5.2",),
    "pyrophoric": ("4.2",),
    "flammable solid": ("4.1B",),
    "oxidizer 4": ("5.1A",),
    "oxidizer 3": ("5.1A", "5.1B"),
    "oxidizer": ("5.1B", "5.1C"),
    **dict.fromkeys(("flammable ia", "flammable ib", "flammable ic", "combustible ii"), ("3",)),
    "highly toxic": ("6.1A", "6.1B"),
    "toxic": ("6.1A", "6.1B", "6.1C", "6.1D"),
    "corrosive": ("8A", "8B"),
    "combustible": ("10",),
}
_PERHAPS = {"water-reactive": "4.3", "unstable": "5.2"}  # these add a class, and settle none
_FLAMMABLE = {"liquid": "flammable ib", "solid": "flammable solid"}
_PROTECTED = "the stock is at most {} t, or the section has the fire protection that more needs"
_TIDY = "no loose combustibles are in the section"


class SectionsSettings(PluginSettings):
    within: Literal["storage sections", "control areas"] = Field(
        default="storage sections",
        title="Holds within",
        description="What lies outside all of them counts as one more.",
    )


class SectionsRule(TogetherRule):
    label = "Joint storage (TRGS 510)"
    Settings = SectionsSettings
    settings: SectionsSettings
    noun = "storage class"
    conditions = {
        "1": "the special legislation for these substances permits it (condition 1)",
        "2": "there are at most 50 gas cylinders, with a 2 m wall and 5 m to combustibles "
        "(condition 2)",
        "3": "the limits on gas quantities hold, with 2 m between flammable and oxidizing gas "
        "(condition 3)",
        "4": f"{_PROTECTED.format(1)} (condition 4)",
        "5": f"{_TIDY} (condition 5)",
        "6": "the risk does not rise materially (condition 6)",
        "7": f"{_TIDY}, and {_PROTECTED.format(1)} (condition 7)",
        "8": f"{_PROTECTED.format(10)} (condition 8)",
    }

    def __init__(self, spec: RuleSpec, units: UnitSystem, layout: Layout = NO_LAYOUT) -> None:
        super().__init__(spec, units, layout)
        kind = "section" if self.settings.within == "storage sections" else "control_area"
        self.compartments = Compartments(layout, [kind], with_rest=True)

    def goods(self, line: Line) -> Goods:
        stated = line.storage_class
        options = (stated,) if stated else _derived(line.hazards, line.state)
        return Goods(line.material, line.hazards, (options,), not stated)

    def cell(self, one: str, other: str) -> str:
        first, second = ("10-13" if code in _OTHER_GOODS else code for code in (one, other))
        cell = TABLE.get((one, other)) or TABLE.get((first, second), FORBIDDEN)
        return "" if cell == "+" else cell


@lru_cache(maxsize=4096)
def _derived(hazards: frozenset[str] | None, state: str | None) -> Options:
    if hazards is None:
        return ()
    if state == "gas":
        return ("2A",)
    if not hazards:
        return {"liquid": ("10", "12"), "solid": ("11", "13")}.get(state or "", _OTHER_GOODS)
    if state in _FLAMMABLE and might_be(hazards, "flammable ia"):
        hazards |= {_FLAMMABLE[state]}
    options = {each for code, each in _PERHAPS.items() if code in hazards}
    if state is None and not hazards.isdisjoint({"toxic", "corrosive", "pyrophoric", "unstable"}):
        options.add("2A")
    for code, classes in _PRECEDENCE.items():
        if code in hazards or (might_be(hazards, code) and not (state and classes == ("2A",))):
            options.update(classes)
        if code in hazards:
            break
    else:
        if options and "flammable" not in hazards:
            options.add("10-13")
    return tuple(sorted(options))
