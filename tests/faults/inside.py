"""Runs beside a stack, on its database: a line in names a function, and a line out answers."""

# ruff: noqa: E402

import json
import sys
from datetime import UTC, datetime

from palletwatch.startup import start_django

start_django()

from django.db import connection, transaction

from compliance import verification
from compliance.models import JudgeState
from hardware import inbox
from hardware.models import Connection
from tests import factories as make
from tests.faults import scenario
from tracking.models import JournalEntry, TagMove, VehicleReport
from warehouse import whereabouts
from warehouse.models import Change, PastWhereabouts, Slot, StockEvent, Vehicle, Warehouse


@transaction.atomic
def build(name, start_s):
    hall = make.make_warehouse(name, on_delay_s=0, off_delay_s=2, stale_after_s=3600)
    hall.rules.create(name="Trap", plugin="trap", settings={"bait": f"judge{hall.pk}"})
    installation = make.make_installation(hall, filter="trap")
    make.make_material("salt", hazards=[], harmless=True)
    for code in scenario.SALT_M:
        make.bind_tag(make.make_pallet(hall, code, "salt"), code)
    make.bind_tag(make.make_pallet(hall, "ACID"), "ACID")
    for code, at_m in scenario.UNTAGGED_M.items():
        whereabouts.put_at(make.make_pallet(hall, code, "base"), *at_m, events=False)
    slots = {
        slot: Slot.objects.create(warehouse=hall, name=slot, x_m=x_m, y_m=y_m)
        for slot, (x_m, y_m) in scenario.SLOTS_M.items()
    }
    whereabouts.put_in_slot(make.make_pallet(hall, "DRUM"), slots["FROM"], events=False)
    start = datetime.fromtimestamp(start_s, UTC)
    hall.whereabouts.update(placed_at=start, observed_at=start)
    truck = Vehicle.objects.create(warehouse=hall, name="Truck", load_offset_m=0)
    make.bind_tag(truck, "TRUCK")
    link = make.make_connection(installation, driver="trap")
    return {"hall": hall.pk, "truck": truck.pk, "link": link.pk, "installation": installation.pk}


def is_settled(pk):
    """Asked in the order of the stages, so that work cannot slip by between two questions."""
    return not (
        inbox.backlogs_s(Warehouse.objects.get(pk=pk).installations.all())
        or VehicleReport.objects.filter(vehicle__warehouse=pk, is_pending=True).exists()
        or TagMove.objects.filter(warehouse=pk).exists()
        or not JudgeState.objects.filter(
            pk=pk, last_change_id=Change.objects.filter(warehouse_id=pk).latest("pk").pk
        ).exists()
    )


def journal_length(pk):
    return JournalEntry.objects.filter(installation__warehouse=pk).count()


def outcome(pk, start_s):
    def since_s(time):
        return round(time.timestamp() - start_s, 3)

    hall = Warehouse.objects.get(pk=pk)
    link = Connection.objects.get(installation__warehouse=hall)
    path = PastWhereabouts.objects.filter(warehouse_id=pk, source="tag")
    return {
        "accepted": link.state.accepted,
        "rejects": dict(link.rejects.values_list("reason", "count")),
        "events": sorted(
            (each.pallet_code, since_s(each.occurred_at), each.kind, each.slot_name)
            for each in StockEvent.objects.filter(warehouse_id=pk)
        ),
        "alarms": sorted(
            (
                *(each.kind, each.pallets, each.worst_status, each.cleared_at is None),
                # The others begin with an edit or a booking, which the server's clock times.
                since_s(each.began_at) if each.pallets == ["ACID", "BASE"] else None,
            )
            for each in hall.alarms.all()
        ),
        "reviews": sorted(hall.reviews.values_list("kind", flat=True)),
        "history": sorted(
            (each.name, since_s(each.observed_at), round(each.x_m, 6)) for each in path
        ),
        # A reading that the filter missed, or took twice, shows in these digits.
        "places": sorted(
            (str(each.pallet or each.vehicle), *(round(m, 6) for m in (each.x_m, each.y_m)))
            for each in hall.whereabouts.select_related("pallet", "vehicle")
        ),
        "trail_problem": verification.verify(None).problem or "",
    }


for line in sys.stdin:
    function, *arguments = json.loads(line)
    print(json.dumps(globals()[function](*arguments)), flush=True)
    connection.close()  # a test may restart the database
