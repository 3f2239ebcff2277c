"""The pallets, and where they stand on the first day. It is the same on every start."""

import random
from dataclasses import dataclass

from biip.checksums import gs1_standard_check_digit

from palletwatch.demo import floor
from palletwatch.demo.catalogue import Product

_SSCC_START = "09521234"  # GS1 keeps the prefix 952 for demonstrations
_UNTAGGED_EVERY = 5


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
