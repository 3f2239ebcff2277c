"""The pallets, and where they stand on the first day. It is the same on every start."""

import random
from dataclasses import dataclass

from biip.checksums import gs1_standard_check_digit

from palletwatch.demo import floor
from palletwatch.demo.catalogue import Product

_SSCC_START = "09521234"  # GS1 keeps the prefix 952 for demonstrations
_UNTAGGED_EVERY = 5
FORKLIFT = "Forklift"


@dataclass(frozen=True, kw_only=True)
class Fleet:
    """What the hardware can follow. By default four pallets in five, anywhere, at full speed."""

    sections: int = len(floor.SECTIONS)  # how many have a forklift
    tags_per_area: int | None = None  # if limited, tagged pallets also keep to the lowest level
    south_tagged: bool = True
    pace: float = 1.0  # the forklifts' share of their full speed
    finds_slots: bool = False  # a forklift's position tells the slot; else its driver names it
    pallet_tag: str = "T{:03}"  # formats a number as an id that the hardware can have
    forklift_tag: str = "F{:03}"

    def reaches(self, spot: floor.Spot) -> bool:
        return self.tags_per_area is None or spot.z_m == 0

    def may_move(self, load: "Load") -> bool:
        """A carried load is as uncertain as its forklift, so few tags mean harmless ones only."""
        if load.tag or not load.product.hazards:
            return True
        # A restart puts each forklift at its section's north end, with whatever it last lifted.
        is_north = any(load.area is section.north for section in floor.SECTIONS)
        return is_north and self.tags_per_area is None


@dataclass(eq=False)
class Load:
    sscc: str
    product: Product
    tag: str  # empty for a pallet that is known only by its slot
    area: floor.Area  # where it belongs
    spot: floor.Spot  # where it was last put down


def opening_stock() -> list[Load]:
    chance = random.Random(1)
    loads: list[Load] = []
    for area in floor.AREAS:
        products = [product for product in area.products for _ in range(product.pallets)]
        spots = [*area.floor_spots, *chance.sample(area.spots, len(area.spots))]
        for product, spot in zip(products, spots, strict=False):
            number = len(loads) + 1
            payload = f"{_SSCC_START}{4100 + number:09}"
            sscc = f"{payload}{gs1_standard_check_digit(payload)}"
            tag = f"T{number:03}" if number % _UNTAGGED_EVERY else ""
            loads.append(Load(sscc, product, tag, area, spot))
    return loads


def stock_for(fleet: Fleet) -> list[Load]:
    """The opening stock, with tags on no more pallets than the hardware can follow."""
    loads = opening_stock()
    if fleet.tags_per_area is None:
        return loads
    chosen: list[Load] = []
    for section in floor.SECTIONS[: fleet.sections]:
        for area in (section.north, section.south) if fleet.south_tagged else (section.north,):
            low = [load for load in loads if load.spot in area.spots and fleet.reaches(load.spot)]
            low.sort(key=lambda load: (load.product.state != "liquid", load.spot.y_m))
            chosen += low[: fleet.tags_per_area]
    for load in loads:
        load.tag = fleet.pallet_tag.format(chosen.index(load) + 1) if load in chosen else ""
    return loads
