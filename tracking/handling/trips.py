"""Which lifts, scans and put-downs belong together. Only their times count, never their arrival."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field

from tracking.models import VehicleReport

SCAN_AHEAD_S = 120  # how long before a lift its scan may come
ECHO_S = 3  # a second press of the same button
HEIGHT_AGE_S = 10

Kind = VehicleReport.Kind

_AT_ONE_TIME: list[str] = [Kind.HEIGHT, Kind.SCAN, Kind.LIFT, Kind.PUT_DOWN]


@dataclass
class Trip:
    lift: VehicleReport | None
    put_down: VehicleReport | None = None
    scans: list[VehicleReport] = field(default_factory=list)
    next_lift: VehicleReport | None = None  # if that came instead of a put-down

    @property
    def ends(self) -> list[VehicleReport]:
        return [report for report in (self.lift, self.put_down) if report]

    @property
    def labels(self) -> list[str]:
        spellings = sorted(report.label for report in (*self.ends, *self.scans) if report.label)
        return list({label.casefold(): label for label in spellings}.values())


def in_order(reports: Iterable[VehicleReport]) -> list[VehicleReport]:
    return sorted(reports, key=lambda each: (each.time, _AT_ONE_TIME.index(each.kind), each.key))


def trips_of(reports: Sequence[VehicleReport]) -> list[Trip]:
    """Of one vehicle's reports, in order. A lift or put-down that is in no trip is an echo."""
    trips: list[Trip] = []
    scan = None  # the last one made with empty forks
    for report in reports:
        last = trips[-1] if trips else None
        loaded = last if last and not last.put_down else None
        if report.kind == Kind.SCAN and loaded:
            loaded.scans.append(report)
        elif report.kind == Kind.SCAN:
            scan = report
        elif report.kind == Kind.HEIGHT or (last and _echoes(report, last)):
            continue
        elif report.kind == Kind.LIFT:
            if loaded:
                loaded.next_lift, scan = report, _spare_scan(loaded, report)
            ahead = [scan] if scan and _apart_s(scan, report) <= SCAN_AHEAD_S else []
            trips.append(Trip(report, scans=[] if report.label else ahead))
            scan = None
        elif loaded:
            loaded.put_down = report
        else:
            trips.append(Trip(None, report))
            scan = None
    return _joined(trips)


def fork_height_m(report: VehicleReport, reports: Sequence[VehicleReport]) -> float | None:
    """Its own, or else the last that the vehicle gave just before it."""
    recent = [
        each.fork_height_m
        for each in reports
        if each.kind == Kind.HEIGHT and 0 <= _apart_s(each, report) <= HEIGHT_AGE_S
    ]
    return recent[-1] if recent and report.fork_height_m is None else report.fork_height_m


def _echoes(report: VehicleReport, trip: Trip) -> bool:
    last = trip.ends[-1]
    adds_nothing = report.label in ("", last.label) and report.slot_id in (None, last.slot_id)
    return report.kind == last.kind and _apart_s(last, report) <= ECHO_S and adds_nothing


def _spare_scan(trip: Trip, lift: VehicleReport) -> VehicleReport | None:
    """A put-down was lost. The last scan is the next load's if this one has a label without it."""
    assert trip.lift
    is_spare = len(trip.scans) + bool(trip.lift.label) > 1
    if is_spare and _apart_s(trip.scans[-1], lift) <= SCAN_AHEAD_S:
        return trip.scans.pop()
    return None


def _joined(trips: list[Trip]) -> list[Trip]:
    """Lifting the same pallet again, with no put-down between, continues its trip."""
    joined: list[Trip] = []
    for trip in trips:
        last = joined[-1] if joined else None
        if last and last.next_lift and len(last.labels) == 1 and last.labels == trip.labels:
            last.put_down, last.next_lift = trip.put_down, trip.next_lift
        else:
            joined.append(trip)
    return joined


def _apart_s(earlier: VehicleReport, later: VehicleReport) -> float:
    return (later.time - earlier.time).total_seconds()
