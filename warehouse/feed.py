"""The ordered feed of everything that can change a warehouse's verdict.

Changes are appended under the warehouse's lock, so their ids rise in commit order and a reader
of `id > cursor` misses none.
"""

from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from warehouse import push, work
from warehouse.locks import Lock, hold
from warehouse.models.feed import Change

# x_m is NaN for a pallet with no place, and heading_deg when the heading is unknown.
MOVE = np.dtype(
    [
        ("pallet", "<i8"),
        ("time_s", "<f8"),
        ("x_m", "<f8"),
        ("y_m", "<f8"),
        ("radius95_m", "<f8"),
        ("heading_deg", "<f8"),
        ("measured", "?"),
        ("z_m", "<f8"),
        ("vx_mps", "<f8"),
        ("vy_mps", "<f8"),
    ]
)
Move = tuple[int, float, float, float, float, float, bool, float, float, float]


def publish_edit(warehouse_id: int, pallet_ids: Iterable[int] | None = None) -> None:
    """Have these pallets judged again at once; with none named, the whole warehouse."""
    _append(warehouse_id, edited_pallets=None if pallet_ids is None else list(pallet_ids))
    push.tell(warehouse_id, "pallets")


def publish_moves(
    warehouse_id: int, moves: Sequence[Move], origins: Sequence[Move], *, tracked: bool
) -> int:
    """Returns the change's id."""
    change = _append(
        warehouse_id,
        tracked=tracked,
        edited_pallets=[],
        moves=np.array(moves, MOVE).tobytes(),
        origins=np.array(origins, MOVE).tobytes(),
    )
    push.tell(warehouse_id, "whereabouts")
    return change.pk


def unpack(data: bytes | memoryview) -> NDArray[np.void]:
    return np.frombuffer(data, MOVE)


def _append(warehouse_id: int, **values: Any) -> Change:
    hold(Lock.WAREHOUSE, warehouse_id)
    is_first = work.request("judge", warehouse_id)
    return Change.objects.create(warehouse_id=warehouse_id, continues=not is_first, **values)
