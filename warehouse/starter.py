"""A starter catalogue. It is model-labelled: confirm each entry against its safety data sheet."""

from typing import NamedTuple


class Chemical(NamedTuple):
    name: str
    cas: str
    un_number: str
    packing_group: str
    state: str
    density_kg_per_l: str  # of a solid, that of the crystal and not of the bag
    hazards: tuple[str, ...]


_TABLE = """
Acetone                     | 67-64-1   | UN1090 | II  | liquid | 0.791 | flammable ib
Isopropyl alcohol           | 67-63-0   | UN1219 | II  | liquid | 0.786 | flammable ib
Toluene                     | 108-88-3  | UN1294 | II  | liquid | 0.867 | flammable ib
Methanol                    | 67-56-1   | UN1230 | II  | liquid | 0.792 | flammable ib
Ethanol 95%                 | 64-17-5   | UN1170 | II  | liquid | 0.81  | flammable ib
Methyl ethyl ketone         | 78-93-3   | UN1193 | II  | liquid | 0.805 | flammable ib
Ethyl acetate               | 141-78-6  | UN1173 | II  | liquid | 0.902 | flammable ib
Acetonitrile                | 75-05-8   | UN1648 | II  | liquid | 0.786 | flammable ib; toxic
n-Heptane                   | 142-82-5  | UN1206 | II  | liquid | 0.684 | flammable ib
Diethyl ether               | 60-29-7   | UN1155 | I   | liquid | 0.713 | flammable ia
Xylenes                     | 1330-20-7 | UN1307 | III | liquid | 0.865 | flammable ic
Kerosene                    | 8008-20-6 | UN1223 | III | liquid | 0.81  | combustible ii
Propane                     | 74-98-6   | UN1978 |     | gas    |       | flammable gas
Oxygen, compressed          | 7782-44-7 | UN1072 |     | gas    |       | oxidizing gas
Hydrogen peroxide 35%       | 7722-84-1 | UN2014 | II  | liquid | 1.13  | oxidizer 2; corrosive other; unstable 1
Sodium nitrate              | 7631-99-4 | UN1498 | III | solid  | 2.26  | oxidizer 1
Potassium nitrate           | 7757-79-1 | UN1486 | III | solid  | 2.11  | oxidizer 1
Sodium persulfate           | 7775-27-1 | UN1505 | III | solid  | 2.59  | oxidizer 1
Potassium permanganate      | 7722-64-7 | UN1490 | II  | solid  | 2.70  | oxidizer 2
Calcium hypochlorite        | 7778-54-3 | UN2880 | II  | solid  | 2.35  | oxidizer 3; corrosive other
Sodium hypochlorite 12.5%   | 7681-52-9 | UN1791 | III | liquid | 1.20  | base
Sulfuric acid 93%           | 7664-93-9 | UN1830 | II  | liquid | 1.835 | acid; water-reactive 2; toxic
Hydrochloric acid 31%       | 7647-01-0 | UN1789 | II  | liquid | 1.16  | acid
Nitric acid 67%             | 7697-37-2 | UN2031 | II  | liquid | 1.40  | acid; oxidizer 2; toxic
Phosphoric acid 75%         | 7664-38-2 | UN1805 | III | liquid | 1.58  | acid
Acetic acid, glacial        | 64-19-7   | UN2789 | II  | liquid | 1.049 | acid; combustible ii
Hydrofluoric acid 49%       | 7664-39-3 | UN1790 | II  | liquid | 1.16  | acid; highly toxic
Ferric chloride 40%         | 7705-08-0 | UN2582 | III | liquid | 1.42  | acid
Sulfamic acid               | 5329-14-6 | UN2967 | III | solid  | 2.15  | acid
Oxalic acid dihydrate       | 6153-56-6 | UN3261 | III | solid  | 1.65  | acid; toxic
Sodium hydroxide 50%        | 1310-73-2 | UN1824 | II  | liquid | 1.525 | base
Sodium hydroxide beads      | 1310-73-2 | UN1823 | II  | solid  | 2.13  | base; water-reactive 1
Potassium hydroxide 45%     | 1310-58-3 | UN1814 | II  | liquid | 1.456 | base
Ammonium hydroxide 29%      | 1336-21-6 | UN2672 | III | liquid | 0.897 | base
Sodium metasilicate         | 6834-92-0 | UN3253 | III | solid  | 2.61  | base
Sodium cyanide              | 143-33-9  | UN1689 | I   | solid  | 1.60  | highly toxic
Calcium carbide             | 75-20-7   | UN1402 | II  | solid  | 2.22  | water-reactive 2
Sodium chloride             | 7647-14-5 |        |     | solid  | 2.165 |
Sodium bicarbonate          | 144-55-8  |        |     | solid  | 2.20  |
Calcium carbonate           | 471-34-1  |        |     | solid  | 2.71  |
Sodium sulfate              | 7757-82-6 |        |     | solid  | 2.66  |
Urea solution 32.5%         | 57-13-6   |        |     | liquid | 1.09  |
"""  # noqa: E501


def _chemical(line: str) -> Chemical:
    name, cas, un_number, group, state, density, hazards = map(str.strip, line.split("|"))
    classes = tuple(hazards.split("; ")) if hazards else ()
    return Chemical(name, cas, un_number, group, state, density, classes)


CHEMICALS = {each.name: each for each in map(_chemical, _TABLE.strip().splitlines())}
