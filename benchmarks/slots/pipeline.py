"""Twenty trucks with nanoLOC noise, from their devices' bytes to the stored events."""

import json
import time
from datetime import UTC, datetime
from typing import Any

import numpy as np

from benchmarks import Figures
from benchmarks._scratch import scratch_site
from benchmarks.slots import scene
from benchmarks.slots.variants import AISLES, SEED, shares
from tracking.contract import Records

STEP_S = 20.0  # of simulated time, between passes of the pipeline


def run() -> Figures:
    with scratch_site():
        return measure(scene.NANOLOC, AISLES, SEED)


def measure(
    radio: scene.Radio, aisles: int, seed: int, loads: int = scene.LOADS_PER_TRUCK
) -> Figures:
    """Nobody settles reviews. An event counts as confident if no review was opened on it."""
    from django.db import transaction

    from hardware import drain, inbox
    from hardware.serial_line import Chunk
    from tracking.handling import stage

    trucks = scene.shift(radio, aisles, seed, loads)
    length_s = max(readings["time_s"][-1] for _, readings in trucks) + STEP_S
    start_s = float(int(time.time() - length_s - 60))
    with transaction.atomic():
        ranging, reporting = _build(radio, aisles, loads, start_s)
    for from_s in np.arange(0, length_s, STEP_S).tolist():
        now_s = start_s + from_s + STEP_S
        ranges = [_ranges(readings, from_s, start_s) for _, readings in trucks]
        reports = [_reports(n, jobs, from_s, start_s) for n, (jobs, _) in enumerate(trucks)]
        inbox.receive(ranging, [Chunk(now_s, data) for data in ranges if data])
        inbox.receive(reporting, [Chunk(now_s, data) for data in reports if data])
        while drain.drain(ranging.installation_id):
            pass
        for vehicle_id in stage.due():
            while stage.handle(vehicle_id):
                pass
    results = _results([jobs for jobs, _ in trucks])
    return {
        "put_aways": len(results),
        **shares(results),
        "beacon_grid_m": radio.spacing_m or "four to an aisle",
        "ranges_per_round": radio.nearest,
        "rounds_per_s": radio.rate_hz,
        "range_variance_m2": radio.sigma_m**2,
        "beacon_bias_sigma_m": radio.bias_sigma_m,
        "gross_share_of_ranges": radio.gross_rate,
        "gross_share_of_stops": radio.blocked_share,
    }


def _build(radio: scene.Radio, aisles: int, loads: int, start_s: float) -> tuple[Any, Any]:
    """The hall, and its connections for ranges and for reports."""
    from hardware.models import Connection
    from tracking.models import Installation, Tag, TagBinding
    from warehouse.models import Warehouse

    east_m, north_m = scene.LENGTH_M + 1, aisles * scene.PITCH_M + 1
    outline_m = [[-1, -1], [east_m, -1], [east_m, north_m], [-1, north_m]]
    hall = Warehouse.objects.create(name="Hall", outline_m=outline_m)
    installation = Installation.objects.create(
        warehouse=hall, name="Ceiling", filter=radio.filter, tag_height_m=scene.TAG_HEIGHT_M
    )
    for row, (x_m, y_m, z_m) in enumerate(scene.beacons_of(radio, aisles).tolist()):
        installation.beacons.create(name=f"B{row}", x_m=x_m, y_m=y_m, z_m=z_m)
    for aisle in range(aisles):
        for side, (x_m, y_m) in enumerate(scene.rack_corners_m(aisle)):
            hall.racks.create(
                name=f"R{2 * aisle + side:02}",
                x_m=x_m,
                y_m=y_m,
                bays=scene.BAYS,
                bay_width_m=scene.BAY_M,
                depth_m=scene.DEPTH_M,
                levels=scene.LEVELS,
                level_height_m=scene.LEVEL_M,
            )
        TagBinding.objects.create(
            tag=Tag.objects.create(warehouse=hall, name=f"T{aisle}"),
            vehicle=hall.vehicles.create(name=f"V{aisle}", load_offset_m=scene.LOAD_OFFSET_M),
            start=datetime.fromtimestamp(start_s, UTC),
        )
        for load in range(loads):
            hall.pallets.create(code=f"P{aisle}-{load}", length_m=1.2, width_m=0.8)
    ranging, reporting = (
        Connection.objects.create(
            installation=installation, name=driver, driver=driver, transport="http"
        )
        for driver in ("json", "forklift")
    )
    return ranging, reporting


def _ranges(readings: Records, from_s: float, start_s: float) -> bytes:
    first, end = np.searchsorted(readings["time_s"], [from_s, from_s + STEP_S])
    rows = readings[first:end][["time_s", "tag", "beacon", "value"]].tolist()
    items = ",".join(
        f'{{"time":{start_s + at_s},"tag":"T{tag}","beacon":"B{beacon}","range":{range_m:.2f}}}'
        for at_s, tag, beacon, range_m in rows
    )
    return f"[{items}]".encode() if rows else b""


def _reports(truck: int, jobs: list[scene.Job], from_s: float, start_s: float) -> bytes:
    said = []
    for load, job in enumerate(jobs):
        said.append((job.lift_s, {"kind": "lift", "label": f"P{truck}-{load}", "height": 0.1}))
        said.append((job.put_down_s, {"kind": "put_down", "height": round(job.fork_height_m, 2)}))
    return "".join(
        json.dumps({**fields, "vehicle": f"V{truck}", "time": start_s + at_s}) + "\n"
        for at_s, fields in said
        if from_s <= at_s < from_s + STEP_S
    ).encode()


def _results(trucks: list[list[scene.Job]]) -> list[tuple[bool, bool]]:
    """A put-away with no event counts as wrong and confident, unless a review names its pallet."""
    from tracking.models import Review
    from warehouse.models import Slot, StockEvent

    names = list(Slot.objects.order_by("name").values_list("name", flat=True))
    storages = StockEvent.objects.filter(kind=StockEvent.Kind.STORAGE, correction=None)
    booked = dict(storages.values_list("pallet_code", "slot_name"))
    reviews = Review.objects.filter(closed_at=None).exclude(report__kind="lift")
    doubted = set(reviews.values_list("pallet__code", flat=True))
    return [
        (booked.get(f"P{truck}-{load}") == names[job.slot], f"P{truck}-{load}" not in doubted)
        for truck, jobs in enumerate(trucks)
        for load, job in enumerate(jobs)
    ]
