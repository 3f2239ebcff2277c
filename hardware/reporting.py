"""Hands a connection's decoded reports to the vehicles that they are about."""

import math
from datetime import UTC, datetime
from functools import cached_property

from django.db.models import Q

from hardware.contract import Reject, Report
from hardware.models import Connection
from hardware.screening import printable
from tracking.handling import reports
from warehouse.errors import InputError
from warehouse.models import Vehicle


class Reporter:
    def __init__(self, connection: Connection) -> None:
        self._own_tag_id = connection.tag_id
        self._warehouse = connection.installation.warehouse

    def hand_over(self, report: Report) -> Reject | None:
        """`report` has been screened, so it has a time."""
        time = datetime.fromtimestamp(report.time_s, UTC)
        name = report.vehicle
        vehicle = self._vehicles.get(name.casefold()) if name else self._own_vehicle(time)
        if vehicle is None and name:
            return Reject("unknown vehicle", name)
        if vehicle is None:
            return Reject("no vehicle named", "Set this connection's vehicle.")
        slots = self._warehouse.slots
        slot = slots.filter(name__iexact=report.slot).first() if report.slot else None
        if report.slot and slot is None:
            return Reject("unknown slot", report.slot)
        try:
            reports.take(
                vehicle,
                report.kind,
                time=time,
                label=report.label,
                fork_height_m=None if math.isnan(report.fork_height_m) else report.fork_height_m,
                report_id=report.report_id,
                slot=slot,
            )
        except InputError as error:
            return Reject("report refused", printable(f"{vehicle}: {error}"))
        return None

    @cached_property
    def _vehicles(self) -> dict[str, Vehicle]:
        return {vehicle.name.casefold(): vehicle for vehicle in self._warehouse.vehicles.all()}

    def _own_vehicle(self, time: datetime) -> Vehicle | None:
        if self._own_tag_id is None:
            return None
        return self._warehouse.vehicles.filter(
            Q(tag_bindings__end=None) | Q(tag_bindings__end__gt=time),
            tag_bindings__tag=self._own_tag_id,
            tag_bindings__start__lte=time,
        ).first()
