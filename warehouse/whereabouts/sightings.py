"""Whereabouts that tags give. They go to the history, and not to the audit trail."""

import math
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, fields
from operator import attrgetter
from typing import Any, NamedTuple

import msgspec

from warehouse import feed, rows
from warehouse.models import (
    Pallet,
    PastWhereabouts,
    Source,
    Vehicle,
    Warehouse,
    Whereabouts,
)
from warehouse.models.whereabouts import MEASURED_SOURCES

# A tracked load gets a history entry when its place or radius has changed by this much,
# and when it is heard again after a silence.
HISTORY_STEP_M = 0.5

_ROUNDING_S = 2e-6  # times are stored to the microsecond
_TAG = Source.TAG.value


class Sighting(NamedTuple):
    """Of a pallet or of a vehicle."""

    time_s: float
    pallet_id: int | None
    vehicle_id: int | None
    x_m: float
    y_m: float
    z_m: float
    vx_mps: float
    vy_mps: float
    radius95_m: float


@dataclass(slots=True)
class _Row:
    """The fields of `Whereabouts`, as `warehouse.rows` gives them."""

    pallet: Any
    vehicle: Any
    observed_at: float
    id: int | None = None
    placed_at: float | None = None
    source: str = _TAG
    slot: int | None = None
    carrier: int | None = None
    heading_deg: float | None = None
    recorded_m: str | None = None
    x_m: Any = None
    y_m: Any = None
    z_m: Any = None
    radius95_m: Any = None
    vx_mps: float = 0.0
    vy_mps: float = 0.0

    def is_newer_than(self, time_s: float) -> bool:
        return max(self.observed_at, self.placed_at or 0.0) > time_s + _ROUNDING_S

    def has_strayed(self) -> bool:
        if self.recorded_m is None:
            return True
        now_m = self.x_m, self.y_m, self.radius95_m
        return math.dist(msgspec.json.decode(self.recorded_m), now_m) >= HISTORY_STEP_M

    def as_move(self) -> feed.Move:
        is_placed, heading_deg = self.x_m is not None, self.heading_deg
        return (
            self.pallet,
            self.observed_at,
            self.x_m if is_placed else math.nan,
            self.y_m if is_placed else math.nan,
            self.radius95_m if is_placed else math.nan,
            math.nan if heading_deg is None else heading_deg,
            self.source in MEASURED_SOURCES,
            self.z_m or 0.0,
            self.vx_mps,
            self.vy_mps,
        )


_FIELDS = [field.name for field in fields(_Row)]
_MOVING = ["observed_at", "x_m", "y_m", "z_m", "radius95_m", "vx_mps", "vy_mps"]
_RECORDED = ["source", "slot", "carrier", "heading_deg", "recorded_m"]
_PAST = ["source", "x_m", "y_m", "z_m", "radius95_m", "observed_at"]
_past_values = attrgetter(*_PAST)


def record_sightings(warehouse_id: int, sightings: Sequence[Sighting]) -> None:
    """Take sightings in time order, under the warehouse's lock. Old news moves nothing."""
    pallet_ids = {sighting.pallet_id for sighting in sightings if sighting.pallet_id}
    vehicle_ids = {sighting.vehicle_id for sighting in sightings if sighting.vehicle_id}
    found = rows.select(
        Whereabouts, _FIELDS, pallet=pallet_ids, vehicle=vehicle_ids, carrier=vehicle_ids
    )
    known = {values[:2]: _Row(*values) for values in found}
    cargo: dict[int | None, list[_Row]] = defaultdict(list)
    for where in known.values():
        if where.carrier:
            cargo[where.carrier].append(where)
    offsets_m = dict(rows.select(Vehicle, ["id", "load_offset_m"], id=vehicle_ids & cargo.keys()))
    unplaced = rows.select(Pallet, ["id", "departed_at"], id=pallet_ids - {k[0] for k in known})
    departed = {pk for pk, departed_at in unplaced if departed_at}

    moves = _Moves(warehouse_id)
    for time_s, pallet_id, vehicle_id, x_m, y_m, z_m, vx_mps, vy_mps, radius95_m in sightings:
        row = known.get((pallet_id, vehicle_id))
        if row is None and pallet_id not in departed:
            row = known[pallet_id, vehicle_id] = _Row(pallet_id, vehicle_id, time_s)
        if row is None or row.is_newer_than(time_s):
            continue
        place = x_m, y_m, z_m, vx_mps, vy_mps
        moves.add(row, _TAG, time_s, place, radius95_m)
        for load in cargo.get(vehicle_id, ()):
            if load.carrier and not load.is_newer_than(time_s):
                moves.add(load, load.source, time_s, place, radius95_m + offsets_m[vehicle_id])
    moves.commit()


class _Moves:
    """Writes the rows, their history and their feed entry together."""

    def __init__(self, warehouse_id: int) -> None:
        self._warehouse_id = warehouse_id
        [(self._stale_after_s,)] = rows.select(Warehouse, ["stale_after_s"], id=[warehouse_id])
        self._rows: dict[tuple[int | None, int | None], _Row] = {}
        self._recorded: dict[int | None, _Row] = {}
        self._origins: dict[int, feed.Move] = {}
        self._moves: list[feed.Move] = []
        self._history: list[tuple[Any, ...]] = []

    def add(
        self, row: _Row, source: str, time_s: float, place: tuple[float, ...], radius95_m: float
    ) -> None:
        is_first = (row.pallet, row.vehicle) not in self._rows
        self._rows[row.pallet, row.vehicle] = row
        if is_first and row.pallet and row.id:
            self._origins[row.pallet] = row.as_move()
        heard_s = None if is_first and not row.id else row.observed_at
        if row.source != source:
            row.source = source
            row.slot = row.carrier = row.heading_deg = row.recorded_m = None
        row.x_m, row.y_m, row.z_m, row.vx_mps, row.vy_mps = place
        row.observed_at, row.radius95_m = time_s, radius95_m
        if row.pallet:
            self._moves.append(row.as_move())
            # A judge that is behind takes a first place to have held all along.
            self._origins.setdefault(row.pallet, self._moves[-1])
        if heard_s is None or time_s - heard_s > self._stale_after_s or row.has_strayed():
            row.recorded_m = msgspec.json.encode((row.x_m, row.y_m, radius95_m)).decode()
            self._recorded[row.id] = row
            self._history.append(
                (row.pallet, row.vehicle, row.carrier, heard_s, *_past_values(row))
            )

    def commit(self) -> None:
        if not self._rows:
            return
        origins = list(self._origins.values())
        revision = feed.publish_moves(self._warehouse_id, self._moves, origins, tracked=True)
        new = [row for row in self._rows.values() if not row.id]
        recorded = [row for row in self._recorded.values() if row.id]
        others = [row for row in self._rows.values() if row.id not in self._recorded]
        names = ["pallet", "vehicle", *_MOVING, *_RECORDED]
        rows.insert(
            Whereabouts, _columns(names, new, revision=revision, warehouse=self._warehouse_id)
        )
        rows.update(
            Whereabouts, _columns(["id", *_MOVING, *_RECORDED], recorded, revision=revision)
        )
        rows.update(Whereabouts, _columns(["id", *_MOVING], others, revision=revision))
        if self._history:
            self._write_history()

    def _write_history(self) -> None:
        pallets, vehicles, carriers, heard_s, *past = zip(*self._history, strict=True)
        codes = dict(rows.select(Pallet, ["id", "code"], id=set(pallets) - {None}))
        names = dict(rows.select(Vehicle, ["id", "name"], id={*vehicles, *carriers} - {None}))
        columns = {
            "warehouse_id": [self._warehouse_id] * len(pallets),
            "pallet_id": pallets,
            "vehicle_id": vehicles,
            "name": [codes[p] if p else names[v] for p, v in zip(pallets, vehicles, strict=True)],
            "place_name": [names.get(carrier, "") for carrier in carriers],
            "previous_heard_at": heard_s,
        }
        rows.insert(PastWhereabouts, columns | dict(zip(_PAST, past, strict=True)))


def _columns(names: list[str], changed: list[_Row], **alike: int) -> rows.Columns:
    columns = rows.by_column(names, list(map(attrgetter(*names), changed)))
    return {**columns, **{name: [value] * len(changed) for name, value in alike.items()}}
