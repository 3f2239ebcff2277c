"""Taking in a vehicle's reports. `tracking.handling.stage` makes sense of them."""

from datetime import datetime, timedelta

from django.utils import timezone

from tracking.models import VehicleReport
from warehouse import work
from warehouse.errors import InputError
from warehouse.identifiers import normal_pallet_code
from warehouse.models import Slot, Vehicle

STAGE = "handle"
MAX_AHEAD_S = 60
MAX_CODE_CHARS = 64
MAX_ID_CHARS = 100
FORK_HEIGHTS_M = (-1.0, 50.0)

Kind = VehicleReport.Kind


def take(
    vehicle: Vehicle,
    kind: str,
    *,
    time: datetime,
    label: str = "",
    fork_height_m: float | None = None,
    report_id: str = "",
    slot: Slot | None = None,
) -> tuple[VehicleReport, bool]:
    """Store a report, or raise InputError. Returns it, and whether it is new.

    It takes no lock. A repeat has the same `report_id` or, without one, says the same.
    """
    code = normal_pallet_code(label) if label.strip() else ""
    _check(kind, time, code, fork_height_m, report_id)
    if slot and slot.warehouse_id != vehicle.warehouse_id:
        raise InputError(f"The slot {slot} belongs to another warehouse.")
    key = f"id {report_id}" if report_id else f"{kind} {time.timestamp():.6f} {code}"
    said = {"kind": kind, "time": time, "label": code, "fork_height_m": fork_height_m, "slot": slot}
    report, is_new = VehicleReport.objects.get_or_create(said, vehicle=vehicle, key=key)
    if is_new:
        work.request(STAGE, vehicle.pk)
    elif (report.kind, report.label) != (kind, code):
        raise InputError(f"The id {report_id} was already used for a different report.")
    return report, is_new


def _check(kind: str, time: datetime, code: str, height_m: float | None, report_id: str) -> None:
    least_m, most_m = FORK_HEIGHTS_M
    if kind not in Kind.values:
        raise InputError(f"A report's kind is one of {', '.join(Kind.values)}.")
    if kind == Kind.SCAN and not code:
        raise InputError("A scan needs its label.")
    if kind == Kind.HEIGHT and height_m is None:
        raise InputError("A height report needs the fork height.")
    if height_m is not None and not least_m <= height_m <= most_m:
        raise InputError(f"A fork height lies between {least_m:g} and {most_m:g} m.")
    if len(code) > MAX_CODE_CHARS or not code.isprintable():
        raise InputError(f"A label holds an SSCC, or up to {MAX_CODE_CHARS} printable characters.")
    if len(report_id) > MAX_ID_CHARS or not report_id.isprintable():
        raise InputError(f"A report's id has up to {MAX_ID_CHARS} printable characters.")
    if time > timezone.now() + timedelta(seconds=MAX_AHEAD_S):
        raise InputError("The report's time is in the future: check the vehicle's clock.")
