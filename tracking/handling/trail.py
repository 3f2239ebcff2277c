"""Each vehicle's recent fixes and reported headings, so that a late report finds its place."""

import math
from collections.abc import Iterator, Sequence

import numpy as np
from django.db.models import QuerySet

from tracking.contract import Kind, Records
from tracking.handling.dwell import POINT, SPAN_S
from tracking.models import TagBinding, TrailBatch, TrailPiece
from tracking.sightings import STEP_S
from warehouse import rows
from warehouse.clock import horizon_s
from warehouse.models import Vehicle
from warehouse.whereabouts import Sighting

PIECE_S = 30
KEEP_S = 3600  # counted back from the vehicle's newest point

# Rewriting many vehicles' pieces in every pass would cost more than tracking them.
FEW_VEHICLES = 8
MAX_BATCHES = 50

VEHICLE_POINT = np.dtype([("vehicle", "<i8"), ("point", POINT)])

_Point = tuple[float, float, float, float, float]


def extend(warehouse_id: int, sightings: Sequence[Sighting], readings: Records) -> None:
    """Add the vehicles' sightings and the headings among READING rows. Hold the warehouse."""
    added = np.array([*_fixes(sightings), *_headings(readings)], VEHICLE_POINT)
    if not len(added):
        return
    batches = TrailBatch.objects.filter(warehouse=warehouse_id)
    if len(np.unique(added["vehicle"])) > FEW_VEHICLES and batches.count() < MAX_BATCHES:
        batches.create(warehouse_id=warehouse_id, points=added.tobytes())
        return
    if len(waiting := _unsorted(batches)):
        vehicle_ids = Vehicle.objects.filter(warehouse=warehouse_id).values_list("pk", flat=True)
        added = np.concatenate([waiting[np.isin(waiting["vehicle"], list(vehicle_ids))], added])
        batches.delete()
    _sort_into_pieces(added)


def around(vehicle_id: int, time_s: float) -> Records:
    """POINT rows in time order, for at least `SPAN_S` each way."""
    first, last = (time_s - SPAN_S) // PIECE_S, (time_s + SPAN_S) // PIECE_S
    # Read first, so that a point that is sorted meanwhile is seen twice rather than never.
    newest = _unsorted_points(vehicle_id)
    newest = newest[np.isin(newest["time_s"] // PIECE_S, np.arange(first, last + 1))]
    pieces = TrailPiece.objects.filter(vehicle=vehicle_id, number__range=(first, last))
    parts = [np.frombuffer(data, POINT) for data in pieces.values_list("points", flat=True)]
    for part in parts:
        newest = newest[
            ~np.isin(newest.view(f"V{POINT.itemsize}"), part.view(f"V{POINT.itemsize}"))
        ]
    return _in_order([*parts, newest])


def goes_beyond(vehicle_id: int, time_s: float) -> bool:
    """Whether there is anything later than what `around` gives."""
    last = (time_s + SPAN_S) // PIECE_S
    if (_unsorted_points(vehicle_id)["time_s"] // PIECE_S > last).any():
        return True
    return TrailPiece.objects.filter(vehicle=vehicle_id, number__gt=last).exists()


def _unsorted(batches: QuerySet[TrailBatch]) -> Records:
    parts = batches.order_by("pk").values_list("points", flat=True)
    return np.frombuffer(b"".join(parts), VEHICLE_POINT)


def _unsorted_points(vehicle_id: int) -> Records:
    found = _unsorted(TrailBatch.objects.filter(warehouse__vehicles=vehicle_id))
    return found["point"][found["vehicle"] == vehicle_id]


def _sort_into_pieces(added: Records) -> None:
    numbers = (added["point"]["time_s"] // PIECE_S).astype(np.int64)
    keys = set(zip(added["vehicle"].tolist(), numbers.tolist(), strict=True))
    vehicle_ids = {vehicle_id for vehicle_id, _ in keys}
    found = TrailPiece.objects.filter(vehicle__in=vehicle_ids, number__in={n for _, n in keys})
    stored = {(pk, n): data for pk, n, data in found.values_list("vehicle", "number", "points")}
    pieces = []
    for vehicle_id, number in keys:
        earlier = np.frombuffer(stored.get((vehicle_id, number), b""), POINT)
        own = added["point"][(added["vehicle"] == vehicle_id) & (numbers == number)]
        pieces.append((vehicle_id, number, _in_order([earlier, own]).tobytes()))
    columns = rows.by_column(["vehicle", "number", "points"], pieces)
    rows.insert(TrailPiece, columns, unique=["vehicle", "number"])
    if begun := keys - stored.keys():
        oldest = min(number for _, number in begun) - KEEP_S // PIECE_S
        theirs = TrailPiece.objects.filter(vehicle__in={vehicle_id for vehicle_id, _ in begun})
        theirs.exclude(number__range=(oldest, horizon_s() // PIECE_S + 1)).delete()


def _in_order(parts: list[Records]) -> Records:
    points = np.concatenate(parts)
    return points[np.argsort(points["time_s"], kind="stable")]


def _fixes(sightings: Sequence[Sighting]) -> Iterator[tuple[int, _Point]]:
    for each in sightings:
        if each.vehicle_id:
            yield each.vehicle_id, (each.time_s, each.x_m, each.y_m, each.radius95_m, math.nan)


def _headings(readings: Records) -> Iterator[tuple[int, _Point]]:
    headings = readings[readings["kind"] == Kind.HEADING]
    if not len(headings):
        return
    bindings = TagBinding.objects.filter(tag__in=set(headings["tag"].tolist()), pallet=None)
    for tag, vehicle_id, start, end in bindings.values_list("tag", "vehicle", "start", "end"):
        start_s, end_s = start.timestamp(), end.timestamp() if end else math.inf
        own = headings[headings["tag"] == tag][["time_s", "value"]].tolist()
        latest = {at_s // STEP_S: (at_s, value) for at_s, value in own if start_s <= at_s < end_s}
        for at_s, value in latest.values():
            yield vehicle_id, (at_s, math.nan, math.nan, math.nan, value % 360)
