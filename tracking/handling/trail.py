"""Each vehicle's recent fixes and reported headings, so that a late report finds its place."""

import math
from collections import defaultdict
from collections.abc import Iterator, Sequence

import numpy as np

from tracking.contract import Kind, Records
from tracking.handling.dwell import POINT, SPAN_S
from tracking.models import TagBinding, TrailPiece
from tracking.sightings import STEP_S
from warehouse.clock import horizon_s
from warehouse.whereabouts import Sighting

PIECE_S = 30
KEEP_S = 3600  # counted back from the vehicle's newest point

_Point = tuple[float, float, float, float, float]


def extend(sightings: Sequence[Sighting], readings: Records) -> None:
    """Add the vehicles' sightings and the headings among READING rows. Hold the warehouse."""
    added: dict[tuple[int, int], list[_Point]] = defaultdict(list)
    for vehicle_id, point in (*_fixes(sightings), *_headings(readings)):
        added[vehicle_id, int(point[0] // PIECE_S)].append(point)
    if not added:
        return
    vehicle_ids, numbers = map(set, zip(*added, strict=True))
    rows = TrailPiece.objects.filter(vehicle__in=vehicle_ids, number__in=numbers)
    stored = {(pk, n): data for pk, n, data in rows.values_list("vehicle", "number", "points")}
    pieces = []
    for (vehicle_id, number), points in added.items():
        earlier = np.frombuffer(stored.get((vehicle_id, number), b""), POINT)
        data = _in_order([earlier, np.array(points, POINT)]).tobytes()
        pieces.append(TrailPiece(vehicle_id=vehicle_id, number=number, points=data))
    TrailPiece.objects.bulk_create(
        pieces, update_conflicts=True, unique_fields=["vehicle", "number"], update_fields=["points"]
    )
    if begun := added.keys() - stored.keys():
        oldest = min(number for _, number in begun) - KEEP_S // PIECE_S
        own = TrailPiece.objects.filter(vehicle__in={vehicle_id for vehicle_id, _ in begun})
        own.exclude(number__range=(oldest, horizon_s() // PIECE_S + 1)).delete()


def around(vehicle_id: int, time_s: float) -> Records:
    """POINT rows in time order, for at least `SPAN_S` each way."""
    numbers = (time_s - SPAN_S) // PIECE_S, (time_s + SPAN_S) // PIECE_S
    pieces = TrailPiece.objects.filter(vehicle=vehicle_id, number__range=numbers)
    parts = [np.frombuffer(data, POINT) for data in pieces.values_list("points", flat=True)]
    return _in_order([np.empty(0, POINT), *parts])


def goes_beyond(vehicle_id: int, time_s: float) -> bool:
    """Whether there is anything later than what `around` gives."""
    last = (time_s + SPAN_S) // PIECE_S
    return TrailPiece.objects.filter(vehicle=vehicle_id, number__gt=last).exists()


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
