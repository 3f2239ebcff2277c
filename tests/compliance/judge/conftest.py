import time

import pytest

from compliance import judge
from tests.factories import make_pallet, make_warehouse
from warehouse.models import AuditEntry
from warehouse.whereabouts import Sighting, record_sightings


class Hall:
    """A base stands at x = 5 m. The acid's tag reports its gap to that base, in feet."""

    def __init__(self):
        self.warehouse = make_warehouse(on_delay_s=2, off_delay_s=3, stale_after_s=60)
        self.base = make_pallet(self.warehouse, "BASE", "base", at=(5, 10))
        self.acid = make_pallet(self.warehouse, "ACID", "acid", at=(30, 10))
        self.start_s = self.now_s = time.time() + 1
        self.judge()

    def see(self, gap_ft, at_s, radius_m=0.1):
        # Half the base's length, and half the diagonal of the acid, whose heading is unknown.
        x_m = 5 + 0.6096 + gap_ft * 0.3048 + 0.79352
        self.now_s = max(self.now_s, self.start_s + at_s)
        sighting = Sighting(self.start_s + at_s, self.acid.pk, None, x_m, 10, 0, 0, 0, radius_m)
        record_sightings(self.warehouse.pk, [sighting])

    def judge(self, at_s=None):
        if at_s is not None:
            self.now_s = self.start_s + at_s
        with pytest.MonkeyPatch.context() as patch:
            patch.setattr(judge.time, "time", lambda: self.now_s)
            while judge.judge(self.warehouse.pk):
                pass

    def active(self, kind="separation"):
        return list(self.warehouse.alarms.active().filter(kind=kind))

    def transitions(self):
        entries = AuditEntry.objects.filter(object_type="alarm").order_by("sequence")
        return [entry.action.removeprefix("alarm.") for entry in entries]


@pytest.fixture
def hall(db):
    return Hall()


@pytest.fixture
def alarmed(hall):
    hall.see(10, at_s=0)
    hall.see(10, at_s=2)
    hall.judge()
    assert len(hall.active()) == 1
    return hall
