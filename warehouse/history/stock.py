"""The pallets that were in a warehouse, and what was on them."""

from collections.abc import Collection
from typing import NamedTuple

from warehouse.history.moments import Moment, chunks, entries_of, null
from warehouse.models import Material, Pallet, PalletLine


class Stock(NamedTuple):
    pallets: dict[int, Pallet]
    lines: dict[int, list[PalletLine]]  # by pallet; each with its material as it then was


def stock_at(moment: Moment) -> Stock:
    pallets = moment.things(Pallet, None, null("departed_at"))
    return Stock(pallets, lines_at(moment, pallets))


def lines_at(moment: Moment, pallets: Collection[int]) -> dict[int, list[PalletLine]]:
    # A line never changes its pallet, so it is either still there or has been deleted since.
    deleted = entries_of(moment.warehouse_id, ["palletline.deleted"])
    deleted = deleted.filter(position__gt=moment.sequence)
    line_ids: set[int] = set()
    for ids in chunks(pallets):
        line_ids.update(PalletLine.objects.filter(pallet__in=ids).values_list("pk", flat=True))
    line_ids.update(deleted.order_by().values_list("object_id", flat=True))
    found = moment.things(PalletLine, line_ids).values()
    materials = moment.things(Material, {line.material_id for line in found})
    lines: dict[int, list[PalletLine]] = {pk: [] for pk in pallets}
    for line in found:
        if line.pallet_id in pallets:
            line.material = materials[line.material_id]
            lines[line.pallet_id].append(line)
    return lines
