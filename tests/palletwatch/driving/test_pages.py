import json
import time
from itertools import count

import pytest
from django.utils import timezone

from hardware import inbox
from hardware.drain import drain
from hardware.outlet import Chunk
from tests import factories as make
from tests.warehouse.pages.browsing import signed_in
from tracking.handling import reports, stage
from warehouse import whereabouts

pytestmark = pytest.mark.django_db


class Cab:
    """An acid to put away, with a base 3 m from the slot NEAR."""

    def __init__(self):
        self.hall = hall = make.make_warehouse()
        self.truck = hall.vehicles.create(name="Red", load_offset_m=1.5)
        make.bind_tag(self.truck, "F1")
        self.link = make.make_connection(make.make_installation(hall))
        self.acid = make.make_pallet(hall, "ACID", at=(25, 10))
        make.make_pallet(hall, "BASE", "base", at=(5, 13))
        for name, x_m in {"NEAR": 5, "FAR": 30}.items():
            hall.slots.create(name=name, x_m=x_m, y_m=10, heading_deg=90)
        self.client = signed_in(make.make_user("kim", hall, "driver"))
        self.url, self._ids = f"/w/{hall.pk}/vehicles/{self.truck.pk}/forks/", count()

    def enter(self, text, age_s=0, entry_id=None):
        entry = {"text": text, "age_s": age_s, "id": entry_id or next(self._ids)}
        return self.client.post(self.url, entry)

    def lift(self, label="ACID"):
        self.enter(label, age_s=61)
        self.enter("PW-LIFT", age_s=60)
        stage.handle(self.truck.pk)

    def drive_up_to(self, x_m, ago_s=0):
        now_s = time.time() - ago_s
        fixes = [
            {
                "tag": "F1",
                "x": x_m,
                "y": min(8.5, 10 - n / 4),
                "radius95": 0.1,
                "time": now_s - n / 2,
            }
            for n in reversed(range(16))
        ]
        inbox.receive(self.link, [Chunk(time.time(), json.dumps(fixes).encode())])
        drain(self.link.installation_id)

    def outlook(self, slot=""):
        return self.client.get(self.url, {"slot": slot}).json()


@pytest.fixture
def cab(monkeypatch):
    monkeypatch.setattr(stage, "POSITION_WAIT_S", 0)
    return Cab()


@pytest.mark.parametrize(("x_m", "slot", "answer"), [(5, "NEAR", "no"), (30, "FAR", "yes")])
def test_the_slot_that_the_truck_faces_is_judged(cab, x_m, slot, answer):
    cab.lift()
    cab.drive_up_to(x_m)
    outlook = cab.outlook()
    assert (outlook["load"], outlook["contents"]) == ("ACID", ["Some acid"])
    assert outlook["answer"] == answer
    assert outlook["place"].startswith(f"Facing {slot}")
    assert ("BASE" in str(outlook["reasons"])) == ("FAR" in outlook["instead"]) == (answer == "no")


def test_an_old_position_gives_no_all_clear(cab):
    cab.lift()
    cab.drive_up_to(30, ago_s=8)
    assert cab.outlook()["headline"] == "Cannot tell"


def test_an_unknown_load_gives_no_all_clear(cab):
    cab.lift("STRANGER")
    cab.drive_up_to(30)
    outlook = cab.outlook()
    assert (outlook["headline"], outlook["load"]) == ("Cannot tell", "An unknown load")


def test_the_free_level_is_meant_unless_the_forks_are_at_the_taken_one(cab):
    upper = cab.hall.slots.create(name="UP", x_m=30, y_m=10, z_m=2, level=2, heading_deg=90)
    whereabouts.put_in_slot(make.make_pallet(cab.hall, "OTHER", gal=1), upper)
    cab.lift()
    cab.drive_up_to(30)
    assert cab.outlook()["place"].startswith("Facing FAR")
    reports.take(cab.truck, "height", time=timezone.now(), fork_height_m=2.1)
    outlook = cab.outlook()
    assert outlook["answer"] != "yes"
    assert "UP is taken by OTHER." in outlook["reasons"]


def test_a_double_tap_and_a_retry_count_once(cab):
    cab.enter("PW-LIFT", age_s=20, entry_id="a")
    cab.enter("PW-LIFT", age_s=19.7, entry_id="b")
    cab.enter("PW-DOWN", age_s=5)
    assert cab.enter("PW-LIFT", age_s=20, entry_id="a").status_code == 200
    assert [report.kind for report in cab.truck.reports.all()] == ["lift", "put_down"]


@pytest.mark.parametrize(
    ("text", "age_s", "why"),
    [("]C100095212340000041017", 0, "check digit"), ("A", "nan", "number")],
)
def test_a_bad_entry_is_refused_with_its_cause(cab, text, age_s, why):
    assert why in cab.enter(text, age_s).json()["refusal"]
    assert not cab.truck.reports.exists()
