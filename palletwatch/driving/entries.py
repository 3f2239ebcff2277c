"""What a driver's tap or scan means."""

import re
from datetime import datetime, timedelta

from tracking.handling import reports
from tracking.models import VehicleReport
from warehouse.models import Slot, Vehicle

Kind = VehicleReport.Kind

COMMANDS = {"PW-LIFT": Kind.LIFT, "PW-DOWN": Kind.PUT_DOWN}
DOUBLE_TAP = timedelta(seconds=3)
_SYMBOLOGY = re.compile(r"^\][A-Za-z][0-9]")


def enter(
    vehicle: Vehicle, text: str, *, time: datetime, entry_id: str, slot: Slot | None
) -> Slot | None:
    """`slot` is the one scanned before. Returns the one that counts as scanned from now on."""
    bare = _SYMBOLOGY.sub("", text).strip()
    warehouse = vehicle.warehouse
    if kind := COMMANDS.get(bare.upper()):
        last = last_handling(vehicle)
        if not (last and last.kind == kind and abs(time - last.time) < DOUBLE_TAP):
            reports.take(vehicle, kind, time=time, report_id=entry_id, slot=slot)
        return None
    named = warehouse.slots.filter(name__iexact=bare).first()
    if named and not warehouse.pallets.filter(code=bare, departed_at=None).exists():
        return named
    reports.take(vehicle, Kind.SCAN, time=time, label=text, report_id=entry_id)
    return slot


def last_handling(vehicle: Vehicle) -> VehicleReport | None:
    return vehicle.reports.filter(kind__in=list(COMMANDS.values())).last()
