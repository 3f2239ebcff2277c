"""IFC 2018 Tables 5003.1.1(1) and (2), 5003.8.3.2 and 5003.11.1, for indoor storage.

Factors: S doubles with sprinklers, C doubles in cabinets, U is unlimited with sprinklers,
R is allowed only with sprinklers, and E only in exhausted cabinets or enclosures.
"""

from dataclasses import dataclass
from decimal import Decimal

UNLIMITED = Decimal("Infinity")
COMBINED = "flammable IA + IB + IC"


@dataclass(frozen=True, slots=True, eq=False)
class Cell:
    row: str
    form: str  # solid, liquid, gas or liquefied gas
    amount: int
    unit: str
    factors: str
    is_allowance: bool = False  # of Table 5003.11.1

    @property
    def name(self) -> str:
        return f"{self.row}, {self.form}"

    def limit(self, *, sprinklered: bool, enclosed: bool, storey: int) -> Decimal:
        """In `unit`: for the stock outside cabinets or, if `enclosed`, for all of it."""
        share = storey_share(storey)
        if not share or ("R" in self.factors and not sprinklered):
            return Decimal(0)
        if "E" in self.factors and not enclosed:
            return Decimal(0)
        if "U" in self.factors and sprinklered:
            return UNLIMITED
        doublings = ("S" in self.factors and sprinklered) + ("C" in self.factors and enclosed)
        return self.amount * (1 << doublings) * share


def storey_share(storey: int) -> Decimal:
    if storey >= 4:
        return Decimal("0.125" if storey <= 6 else "0.05")
    return Decimal({1: "1", 2: "0.75", 3: "0.5", -1: "0.75", -2: "0.5"}.get(storey, "0"))


def most_control_areas(storey: int) -> int:
    if storey >= 3:
        return 2 if storey <= 9 else 1
    return {1: 4, 2: 3, -1: 3, -2: 2}.get(storey, 0)


def _by_weight(row: str, pounds: int, factors: str = "SC", gas_ft3: int = 0) -> list[Cell]:
    cells = [Cell(row, form, pounds, "lb", factors) for form in ("solid", "liquid")]
    return [*cells, Cell(row, "gas", gas_ft3, "ft3", factors)] if gas_ft3 else cells


def _gas(row: str, ft3: int, liquefied_lb: int, factors: str = "SC") -> list[Cell]:
    return [
        Cell(row, "gas", ft3, "ft3", factors),
        Cell(row, "liquefied gas", liquefied_lb, "lb", factors),
    ]


_CELLS = [
    Cell("corrosive", "solid", 5000, "lb", "SC"),
    Cell("corrosive", "liquid", 500, "gal", "SC"),
    Cell("corrosive", "gas", 810, "ft3", "SC"),
    Cell("corrosive", "liquefied gas", 150, "lb", "S"),
    *_by_weight("toxic", 500),
    *_gas("toxic", 810, 150),
    *_by_weight("highly toxic", 10),
    *_gas("highly toxic", 20, 4, "SE"),
    Cell("flammable IA", "liquid", 30, "gal", "SC"),
    Cell("flammable IB and IC", "liquid", 120, "gal", "SC"),
    Cell(COMBINED, "liquid", 120, "gal", "SC"),
    Cell("combustible II", "liquid", 120, "gal", "SC"),
    Cell("combustible IIIA", "liquid", 330, "gal", "SC"),
    Cell("combustible IIIB", "liquid", 13_200, "gal", "CU"),
    Cell("flammable solid", "solid", 125, "lb", "SC"),
    *_gas("flammable gas", 1000, 150),
    *_gas("flammable gas 1B", 162_500, 10_000),  # IBC 2024 Table 307.1(1)
    Cell("oxidizer 4", "solid", 1, "lb", "R"),
    Cell("oxidizer 4", "liquid", 1, "lb", "CR"),
    *_by_weight("oxidizer 3", 10),
    *_by_weight("oxidizer 2", 250),
    *_by_weight("oxidizer 1", 4000, "CU"),
    *_gas("oxidizing gas", 1500, 150),
    *_by_weight("organic peroxide UD", 1, "CR"),
    *_by_weight("organic peroxide I", 5),
    *_by_weight("organic peroxide II", 50),
    *_by_weight("organic peroxide III", 125),
    *_by_weight("pyrophoric", 4, "CR", gas_ft3=50),
    *_by_weight("unstable 4", 1, "CR", gas_ft3=10),
    *_by_weight("unstable 3", 5, gas_ft3=50),
    *_by_weight("unstable 2", 50, gas_ft3=750),
    *_by_weight("water-reactive 3", 5),
    *_by_weight("water-reactive 2", 50),
    Cell("cryogenic flammable", "liquid", 45, "gal", "S"),
    Cell("cryogenic oxidizing", "liquid", 45, "gal", "S"),
]
CELLS = {(cell.row, cell.form): cell for cell in _CELLS}

ALLOWANCES = {
    CELLS[row, form]: Cell(row, form, amount, unit, "CU" if row == "oxidizer 1" else "SC", True)
    for row, pounds, gallons in [
        ("corrosive", 9750, 975),
        ("toxic", 1000, 100),
        ("highly toxic", 20, 2),
        ("oxidizer 3", 1350, 135),
        ("oxidizer 2", 2250, 225),
        ("oxidizer 1", 18_000, 1800),
        ("unstable 3", 550, 55),
        ("unstable 2", 1150, 115),
        ("water-reactive 3", 550, 55),
        ("water-reactive 2", 1150, 115),
    ]
    for form, amount, unit in [("solid", pounds, "lb"), ("liquid", gallons, "gal")]
}
