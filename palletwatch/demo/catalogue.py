"""Starter chemicals as they are shipped, with only their main classes, model-labelled."""

from typing import NamedTuple

from warehouse.starter import CHEMICALS


class Packing(NamedTuple):
    containers: int
    size: int
    unit: str
    width_m: float = 1.016  # every pallet is 48 in long


DRUMS = Packing(4, 55, "gal", width_m=1.2192)
TWO_DRUMS = Packing(2, 55, "gal")
TOTE = Packing(1, 275, "gal")
CARBOYS = Packing(9, 15, "gal")
BAGS = Packing(40, 50, "lb")
PAILS = Packing(24, 55, "lb")


class Product(NamedTuple):
    name: str
    hazards: tuple[str, ...]
    packing: Packing
    pallets: int

    @property
    def cas(self) -> str:
        return CHEMICALS[self.name].cas

    @property
    def un_number(self) -> str:
        return CHEMICALS[self.name].un_number

    @property
    def density_kg_per_l(self) -> str:
        return CHEMICALS[self.name].density_kg_per_l

    @property
    def state(self) -> str:
        return CHEMICALS[self.name].state


_IB, _IC, _ACID, _BASE = ("flammable ib",), ("flammable ic",), ("acid",), ("base",)
_OX_1, _OX_2, _OX_3 = ("oxidizer 1",), ("oxidizer 2",), ("oxidizer 3",)
_CORROSIVE = ("corrosive other",)

FLAMMABLES = (
    Product("Acetone", _IB, DRUMS, 7),
    Product("Isopropyl alcohol", _IB, TOTE, 6),
    Product("Toluene", _IB, DRUMS, 5),
    Product("Methanol", _IB, DRUMS, 5),
    Product("Methyl ethyl ketone", _IB, DRUMS, 4),
    Product("Ethyl acetate", _IB, DRUMS, 4),
    Product("Xylenes", _IC, DRUMS, 4),
)
OXIDIZERS = (
    Product("Hydrogen peroxide 35%", _OX_2 + _CORROSIVE, DRUMS, 5),
    Product("Sodium nitrate", _OX_1, BAGS, 7),
    Product("Potassium nitrate", _OX_1, BAGS, 6),
    Product("Sodium persulfate", _OX_1, BAGS, 5),
    Product("Potassium permanganate", _OX_2, PAILS, 4),
    Product("Calcium hypochlorite", _OX_3 + _CORROSIVE, PAILS, 3),
)
ACIDS = (
    Product("Sulfuric acid 93%", _ACID, TWO_DRUMS, 2),
    Product("Hydrochloric acid 31%", _ACID, CARBOYS, 2),
    Product("Phosphoric acid 75%", _ACID, TOTE, 1),
    Product("Sulfamic acid", _ACID, BAGS, 11),
    Product("Oxalic acid dihydrate", _ACID, BAGS, 8),
)
BASES = (
    Product("Sodium hydroxide 50%", _BASE, TOTE, 8),
    Product("Sodium hydroxide beads", _BASE, BAGS, 7),
    Product("Potassium hydroxide 45%", _BASE, DRUMS, 6),
    Product("Ammonium hydroxide 29%", _BASE, DRUMS, 5),
    Product("Sodium metasilicate", _BASE, BAGS, 5),
)
GENERAL_GOODS = (
    Product("Sodium chloride", (), BAGS, 14),
    Product("Sodium bicarbonate", (), BAGS, 11),
    Product("Calcium carbonate", (), BAGS, 11),
    Product("Sodium sulfate", (), BAGS, 9),
    Product("Urea solution 32.5%", (), TOTE, 9),
)
