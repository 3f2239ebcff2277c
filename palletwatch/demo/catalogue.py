"""Real products as they are shipped. Their hazard classes are model-labelled demo data."""

from typing import NamedTuple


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
    cas: str
    un_number: str
    density_kg_per_l: str
    hazards: tuple[str, ...]
    packing: Packing
    pallets: int

    @property
    def state(self) -> str:
        return "liquid" if self.packing.unit == "gal" else "solid"


_IB, _IC, _ACID, _BASE = ("flammable ib",), ("flammable ic",), ("acid",), ("base",)
_OX_1, _OX_2, _OX_3 = ("oxidizer 1",), ("oxidizer 2",), ("oxidizer 3",)
_CORROSIVE = ("corrosive other",)

FLAMMABLES = (
    Product("Acetone", "67-64-1", "UN1090", "0.791", _IB, DRUMS, 7),
    Product("Isopropyl alcohol", "67-63-0", "UN1219", "0.786", _IB, TOTE, 6),
    Product("Toluene", "108-88-3", "UN1294", "0.867", _IB, DRUMS, 5),
    Product("Methanol", "67-56-1", "UN1230", "0.792", _IB, DRUMS, 5),
    Product("Methyl ethyl ketone", "78-93-3", "UN1193", "0.805", _IB, DRUMS, 4),
    Product("Ethyl acetate", "141-78-6", "UN1173", "0.902", _IB, DRUMS, 4),
    Product("Xylenes", "1330-20-7", "UN1307", "0.865", _IC, DRUMS, 4),
)
OXIDIZERS = (
    Product("Hydrogen peroxide 35%", "7722-84-1", "UN2014", "1.13", _OX_2 + _CORROSIVE, DRUMS, 5),
    Product("Sodium nitrate", "7631-99-4", "UN1498", "2.26", _OX_1, BAGS, 7),
    Product("Potassium nitrate", "7757-79-1", "UN1486", "2.11", _OX_1, BAGS, 6),
    Product("Sodium persulfate", "7775-27-1", "UN1505", "2.59", _OX_1, BAGS, 5),
    Product("Potassium permanganate", "7722-64-7", "UN1490", "2.70", _OX_2, PAILS, 4),
    Product("Calcium hypochlorite", "7778-54-3", "UN2880", "2.35", _OX_3 + _CORROSIVE, PAILS, 3),
)
ACIDS = (
    Product("Sulfuric acid 93%", "7664-93-9", "UN1830", "1.835", _ACID, TWO_DRUMS, 2),
    Product("Hydrochloric acid 31%", "7647-01-0", "UN1789", "1.16", _ACID, CARBOYS, 2),
    Product("Phosphoric acid 75%", "7664-38-2", "UN1805", "1.58", _ACID, TOTE, 1),
    Product("Sulfamic acid", "5329-14-6", "UN2967", "2.15", _ACID, BAGS, 11),
    Product("Oxalic acid dihydrate", "6153-56-6", "UN3261", "1.65", _ACID, BAGS, 8),
)
BASES = (
    Product("Sodium hydroxide 50%", "1310-73-2", "UN1824", "1.525", _BASE, TOTE, 8),
    Product("Sodium hydroxide beads", "1310-73-2", "UN1823", "2.13", _BASE, BAGS, 7),
    Product("Potassium hydroxide 45%", "1310-58-3", "UN1814", "1.456", _BASE, DRUMS, 6),
    Product("Ammonium hydroxide 29%", "1336-21-6", "UN2672", "0.897", _BASE, DRUMS, 5),
    Product("Sodium metasilicate", "6834-92-0", "UN3253", "2.61", _BASE, BAGS, 5),
)
GENERAL_GOODS = (
    Product("Sodium chloride", "7647-14-5", "", "2.165", (), BAGS, 14),
    Product("Sodium bicarbonate", "144-55-8", "", "2.20", (), BAGS, 11),
    Product("Calcium carbonate", "471-34-1", "", "2.71", (), BAGS, 11),
    Product("Sodium sulfate", "7757-82-6", "", "2.66", (), BAGS, 9),
    Product("Urea solution 32.5%", "57-13-6", "", "1.09", (), TOTE, 9),
)
