"""A row of slots and a truck, whose trail is written as the tracker would write it."""

from datetime import timedelta

import numpy as np
from django.db.models import F
from django.utils import timezone

from tests import factories
from tracking.handling import reports, stage, trail
from tracking.handling.dwell import POINT
from tracking.models import VehicleReport
from warehouse import whereabouts
from warehouse.models import Slot, StockEvent, Vehicle, Whereabouts

PITCH_M = 1.3


class Yard:
    """Times are seconds from half an hour ago. Pallets A, B and C start in S0, S1 and S2."""

    def __init__(self, name="Hall"):
        self.hall = hall = factories.make_warehouse(name, off_delay_s=0)
        self.start = timezone.now().replace(microsecond=0) - timedelta(minutes=30)
        self.truck = Vehicle.objects.create(warehouse=hall, name="Truck", load_offset_m=0)
        self.slots = [
            Slot.objects.create(warehouse=hall, name=f"S{n}", x_m=5 + n * PITCH_M, y_m=5)
            for n in range(8)
        ]
        self.pallets = {code: factories.make_pallet(hall, code, gal=1) for code in "ABC"}
        for pallet, slot in zip(self.pallets.values(), self.slots, strict=False):
            whereabouts.put_in_slot(pallet, slot, events=False)
        Whereabouts.objects.filter(warehouse=hall).update(
            placed_at=self.start, observed_at=self.start
        )

    def stand(self, time_s, slot_number, y_m=5.0, truck=None):
        """Stand there for some seconds either side of the time."""
        at_s, x_m = self.start.timestamp() + time_s, 5 + slot_number * PITCH_M
        fixes = [
            whereabouts.Sighting(at_s + dt, None, (truck or self.truck).pk, x_m, y_m, 0, 0, 0, 0.1)
            for dt in np.arange(-5, 5, 0.25).tolist()
        ]
        trail.extend(self.truck.warehouse_id, fixes, np.zeros(0, [("kind", int), *POINT.descr]))

    def say(self, time_s, kind, label="", at=None, truck=None, **more):
        if at is not None:
            self.stand(time_s, at, truck=truck)
        time = self.start + timedelta(seconds=time_s)
        reports.take(truck or self.truck, kind, time=time, label=label, **more)
        self.work()

    def move(self, time_s, code, source, target):
        self.say(time_s, "lift", code, at=source)
        self.say(time_s + 30, "put_down", at=target)

    def work(self):
        for _ in range(2):
            for vehicle_id in stage.due():
                while stage.handle(vehicle_id):
                    pass

    def wait(self, seconds):
        VehicleReport.objects.update(received_at=F("received_at") - timedelta(seconds=seconds))
        self.work()

    def where(self, code):
        return Whereabouts.objects.filter(pallet=self.pallets[code]).first()

    def place(self, code):
        where = self.where(code)
        return where and str(where.slot or where.carrier or "floor")

    def book(self):
        """The events that stand, in the order in which they occurred."""
        events = StockEvent.objects.filter(warehouse_id=self.hall.pk, correction=None)
        standing = events.exclude(kind="retraction").order_by("occurred_at", "sequence")
        return [(each.kind, each.pallet_code, each.slot_name) for each in standing]

    def doubts(self):
        return sorted(self.hall.reviews.filter(closed_at=None).values_list("kind", flat=True))

    def review(self):
        return self.hall.reviews.get(closed_at=None)
