"""The tracking pass's watch on tagged pallets. It writes nothing for one that rests."""

import math
from collections.abc import Sequence
from datetime import UTC, datetime

from tracking.handling.stillness import Fix, Move, Stay, advance
from tracking.models import Installation, TagMove, TagStay
from warehouse import rows, work
from warehouse.clock import horizon_s
from warehouse.whereabouts import Sighting

STAGE = "book tags"


def note(installation: Installation, sightings: Sequence[Sighting]) -> None:
    """Take sightings in time order, under the warehouse's lock, and queue the moves they show."""
    pallet_ids = {each.pallet_id for each in sightings if each.pallet_id}
    found = rows.select(TagStay, ["pallet", "state"], pallet=pallet_ids)
    stored = {pk: Stay.unpacked(data) for pk, data in found}
    latest_s = horizon_s()
    stays = {pk: stay for pk, stay in stored.items() if stay.since_s <= latest_s}
    moves = []
    for time_s, pallet_id, _, x_m, y_m, z_m, _, _, radius95_m in sightings:
        if pallet_id:
            fix = Fix(time_s, x_m, y_m, z_m, radius95_m)
            stays[pallet_id], move = advance(stays.get(pallet_id), fix)
            if move:
                moves.append(_queued(installation, pallet_id, move))
    changed = [(pk, stay.packed()) for pk, stay in stays.items() if stay is not stored.get(pk)]
    rows.insert(TagStay, rows.by_column(["pallet", "state"], changed), unique=["pallet"])
    if TagMove.objects.bulk_create(moves):
        work.request(STAGE, installation.warehouse_id)


def _queued(installation: Installation, pallet_id: int, move: Move) -> TagMove:
    # A filter that does not measure height gives the usual one, which says nothing of the level.
    is_assumed = math.isclose(move.at.z_m, installation.tag_height_m, abs_tol=1e-9)
    return TagMove(
        warehouse_id=installation.warehouse_id,
        pallet_id=pallet_id,
        came_to_rest=move.came_to_rest,
        occurred_at=datetime.fromtimestamp(move.at.time_s, UTC),
        x_m=move.at.x_m,
        y_m=move.at.y_m,
        base_m=None if is_assumed else move.at.z_m - installation.tag_height_m,
        radius95_m=move.at.radius95_m,
    )
