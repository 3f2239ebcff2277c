"""The pallets that were in a warehouse, and what was on them."""

from collections.abc import Collection
from typing import NamedTuple

from warehouse.audit.trail import Values
from warehouse.history.moments import Moment, entries_of, null, rebuilt, related_id
from warehouse.models import Material, Pallet, PalletLine
from warehouse.rows import listed


class Stock(NamedTuple):
    pallets: dict[int, Pallet]
    lines: dict[int, list[PalletLine]]  # by pallet; each with its material as it then was


def stock_at(moment: Moment) -> Stock:
    pallets = moment.things(Pallet, None, null("departed_at"))
    return Stock(pallets, lines_at(moment, pallets))


def lines_at(moment: Moment, pallets: Collection[int]) -> dict[int, list[PalletLine]]:
    lines = {
        pallet_id: [rebuilt(PalletLine, pk, values) for pk, values in held.items()]
        for pallet_id, held in line_values_at(moment, pallets).items()
    }
    found = [line for held in lines.values() for line in held]
    materials = moment.things(Material, {line.material_id for line in found})
    for line in found:
        line.material = materials[line.material_id]
    return lines


def line_values_at(moment: Moment, pallets: Collection[int]) -> dict[int, dict[int, Values]]:
    """By pallet, and then by line."""
    # A line never changes its pallet, so it is either still there or has been deleted since.
    deleted = entries_of(moment.warehouse_id, ["palletline.deleted"])
    deleted = deleted.filter(position__gt=moment.sequence)
    kept = PalletLine.objects.filter(pallet__in=listed(pallets)).order_by()
    line_ids = {*kept.values_list("pk", flat=True)}
    line_ids.update(deleted.order_by().values_list("object_id", flat=True))
    lines: dict[int, dict[int, Values]] = {pk: {} for pk in pallets}
    for pk, values in moment.values(PalletLine, line_ids).items():
        if (pallet_id := related_id(values["pallet"])) in lines:
            lines[pallet_id][pk] = values
    return lines
