"""The pipeline stage that works through one vehicle's reports. A pass is one transaction."""

from collections.abc import Callable, Collection
from contextlib import nullcontext
from datetime import timedelta

from django.db import transaction
from django.utils import timezone

from tracking.handling import spots
from tracking.handling.booking import book
from tracking.handling.trips import HEIGHT_AGE_S, Trip, fork_height_m, in_order, trips_of
from tracking.handling.verdicts import Verdict, weigh
from tracking.models import VehicleReport
from warehouse.audit.context import attributed, current
from warehouse.locks import Lock, hold
from warehouse.models import Vehicle

BATCH = 50
POSITION_WAIT_S = 10
SCAN_WAIT_S = 15
LATE_S = 30
HEIGHTS_KEPT = timedelta(hours=1)
ECHO = "echo"  # the basis of a report that only repeats the one before it

Kind = VehicleReport.Kind


def due() -> list[int]:
    pending = VehicleReport.objects.filter(is_pending=True).order_by()
    return list(pending.values_list("vehicle", flat=True).distinct())


def behind(warehouse_ids: Collection[int]) -> list[tuple[int, str]]:
    """Each vehicle whose reports should have been booked by now, with its warehouse's id."""
    late = VehicleReport.objects.filter(
        is_pending=True,
        basis="",
        vehicle__warehouse__in=warehouse_ids,
        received_at__lt=timezone.now() - timedelta(seconds=LATE_S),
    )
    return list(late.order_by().values_list("vehicle__warehouse", "vehicle__name").distinct())


@transaction.atomic
def handle(vehicle_id: int, tracking_lag_s: Callable[[int], float] = lambda _: 0.0) -> bool:
    """True if more can be done now. The sweep returns to what waits for a position or a scan.

    Either may be in the inbox, so a wait is longer by the `tracking_lag_s` of the warehouse.
    """
    hold(Lock.AUDIT)
    vehicle = Vehicle.objects.filter(pk=vehicle_id).first()
    pending = list(vehicle.reports.filter(is_pending=True)[:BATCH]) if vehicle else []
    if vehicle is None or not pending:
        return False
    hold(Lock.WAREHOUSE, vehicle.warehouse_id)
    lag_s = tracking_lag_s(vehicle.warehouse_id)
    reports, settled = _around(vehicle, pending[0], pending[-1])
    trips = trips_of([each for each in reports if each.pk not in settled or each is reports[0]])
    trip_of = {report.pk: trip for trip in trips for report in trip.ends}
    notes = [each for each in reports if each.kind in (Kind.SCAN, Kind.HEIGHT)]
    done = [each.pk for each in notes if each.is_pending and each.pk not in settled]
    with attributed(actor=f"Vehicle {vehicle}") if current().route == "system" else nullcontext():
        for report in reports:
            if report.kind in (Kind.LIFT, Kind.PUT_DOWN) and report.pk not in settled:
                height_m = fork_height_m(report, notes)
                if not _work_on(report, trip_of.get(report.pk), height_m, lag_s):
                    return False
    vehicle.reports.filter(pk__in=done).update(is_pending=False)
    long_ago = timezone.now() - HEIGHTS_KEPT
    vehicle.reports.filter(kind=Kind.HEIGHT, is_pending=False, received_at__lt=long_ago).delete()
    return vehicle.reports.filter(is_pending=True).exists()


def _around(
    vehicle: Vehicle, first: VehicleReport, last: VehicleReport
) -> tuple[list[VehicleReport], set[int]]:
    """The whole trips that these may bear on, and the ids of what only leads up to them."""
    reports = vehicle.reports.all()
    # A put-down ends whatever came before it, and so is a safe place to start and to stop.
    put_downs = reports.filter(kind=Kind.PUT_DOWN)
    start = put_downs.filter(time__lt=first.time).exclude(basis=ECHO).last()
    for end in put_downs.filter(time__gt=last.time + timedelta(seconds=HEIGHT_AGE_S))[1:2]:
        reports = reports.filter(time__lte=end.time)
    if start is None:
        return in_order(reports), set()
    since = start.time - timedelta(seconds=HEIGHT_AGE_S)
    heights = list(reports.filter(kind=Kind.HEIGHT, time__range=(since, start.time)))
    later = in_order(reports.filter(time__gt=start.time))
    return [start, *heights, *later], {each.pk for each in (start, *heights)}


def _work_on(
    report: VehicleReport, trip: Trip | None, height_m: float | None, lag_s: float
) -> bool:
    """Book it, if it is new or what it rests on has changed. False if it has to wait."""
    basis = _basis(report, trip, height_m) if trip else ECHO
    if basis == report.basis and not VehicleReport.objects.filter(pk=report.pk, is_pending=True):
        return True
    verdict = Verdict()
    if trip:
        waited_s = abs((timezone.now() - report.received_at).total_seconds()) - lag_s
        is_new, is_bare = not report.basis, not (trip.labels or trip.put_down or trip.next_lift)
        if is_new and is_bare and waited_s < SCAN_WAIT_S:
            return False
        spot = spots.find(report, height_m, wait=is_new and waited_s < POSITION_WAIT_S)
        if spot is None:
            return False
        verdict = weigh(report, trip, spot)
    book(report, verdict)
    report.basis, report.is_pending = basis, False
    report.save()
    return True


def _basis(report: VehicleReport, trip: Trip, height_m: float | None) -> str:
    first = trip.ends[0]
    is_cut_short = report is trip.lift and trip.next_lift is not None
    return repr((first.pk, first.named_pallet_id, trip.labels, is_cut_short, height_m))
