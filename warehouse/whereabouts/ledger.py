"""Writes whereabouts that an edit changed, their history and their feed entry together."""

import math
from datetime import datetime

from warehouse import feed
from warehouse.models import PastWhereabouts, Source, Whereabouts

_WRITTEN_FIELDS = [
    field.name
    for field in Whereabouts._meta.concrete_fields
    if field.name not in ("id", "warehouse", "pallet", "vehicle")
]


def as_move(where: Whereabouts) -> feed.Move:
    assert where.pallet_id
    x_m, y_m, radius95_m, heading_deg = (
        math.nan if value is None else value
        for value in (where.x_m, where.y_m, where.radius95_m, where.heading_deg)
    )
    time_s = where.observed_at.timestamp()
    place = x_m, y_m, radius95_m, heading_deg, where.is_measured, where.z_m or 0.0
    return where.pallet_id, time_s, *place, where.vx_mps, where.vy_mps


def follow(cargo: Whereabouts, carrier: Whereabouts | None) -> None:
    """Give a carried pallet its vehicle's place."""
    assert cargo.carrier
    cargo.heading_deg = None
    if carrier is None or carrier.radius95_m is None:
        cargo.x_m = cargo.y_m = cargo.z_m = cargo.radius95_m = None
        return
    cargo.x_m, cargo.y_m, cargo.z_m = carrier.x_m, carrier.y_m, carrier.z_m
    cargo.vx_mps, cargo.vy_mps = carrier.vx_mps, carrier.vy_mps
    cargo.radius95_m = carrier.radius95_m + cargo.carrier.load_offset_m
    cargo.observed_at = carrier.observed_at


class Ledger:
    """Use under the warehouse's lock: `open` a row, change it, `note` it; at the end, `commit`."""

    def __init__(self, warehouse_id: int) -> None:
        self._warehouse_id = warehouse_id
        self._rows: dict[tuple[int | None, int | None], Whereabouts] = {}
        self._origins: dict[int, feed.Move] = {}
        self._moves: list[feed.Move] = []
        self._history: list[PastWhereabouts] = []
        self._heard_at: dict[tuple[int | None, int | None], datetime | None] = {}

    def open(self, where: Whereabouts) -> None:
        self._heard_at[where.pallet_id, where.vehicle_id] = where.observed_at
        if where.pallet_id and where.pk and where.pallet_id not in self._origins:
            self._origins[where.pallet_id] = as_move(where)

    def note(self, where: Whereabouts, time: datetime) -> None:
        self._rows[where.pallet_id, where.vehicle_id] = where
        if where.pallet_id:
            self._moves.append(as_move(where))
            # A judge that is behind takes a first place to have held all along, rather than
            # raising "no place" for a pallet that was made and placed in one step.
            self._origins.setdefault(where.pallet_id, self._moves[-1])
        heard_at = self._heard_at.get((where.pallet_id, where.vehicle_id))
        where.recorded_m = None if where.x_m is None else [where.x_m, where.y_m, where.radius95_m]
        self._history.append(_past(where, time, heard_at))

    def commit(self) -> None:
        if not self._rows:
            return
        revision = feed.publish_moves(
            self._warehouse_id, self._moves, list(self._origins.values()), tracked=False
        )
        rows = list(self._rows.values())
        for where in rows:
            where.revision = revision
        Whereabouts.objects.bulk_create(
            [where for where in rows if where.source != Source.NONE],
            update_conflicts=True,
            unique_fields=["id"],
            update_fields=_WRITTEN_FIELDS,
        )
        for where in rows:
            if where.source == Source.NONE:
                where.delete()
        PastWhereabouts.objects.bulk_create(self._history)


def _past(where: Whereabouts, time: datetime, heard_at: datetime | None) -> PastWhereabouts:
    return PastWhereabouts(
        warehouse_id=where.warehouse_id,
        pallet_id=where.pallet_id,
        vehicle_id=where.vehicle_id,
        name=str(where),
        place_name=str(where.slot or where.carrier or ""),
        source=where.source,
        x_m=where.x_m,
        y_m=where.y_m,
        z_m=where.z_m,
        radius95_m=where.radius95_m,
        heading_deg=where.heading_deg,
        observed_at=time,
        previous_heard_at=heard_at,
    )
