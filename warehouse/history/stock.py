"""The pallets that were in a warehouse, and what was on them."""

from typing import NamedTuple

from django.db.models import Q

from warehouse.history.moments import Moment, chunks
from warehouse.models import AuditEntry, Material, Pallet, PalletLine

# Asked of the database, since most pallets have left. JSON escapes the quotes in users' text.
_HAD_NOT_LEFT = Q(after__contains='"departed_at": null')


class Stock(NamedTuple):
    pallets: dict[int, Pallet]
    lines: dict[int, list[PalletLine]]  # by pallet; each with its material as it then was


def stock_at(moment: Moment) -> Stock:
    pallets = moment.things(Pallet, None, _HAD_NOT_LEFT)
    # A line never changes its pallet, so it is either still there or has been deleted since.
    deleted = AuditEntry.objects.filter(
        warehouse_id=moment.warehouse_id, action="palletline.deleted", sequence__gt=moment.sequence
    )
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
    return Stock(pallets, lines)
