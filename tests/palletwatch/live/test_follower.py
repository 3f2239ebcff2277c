import random
import time

import pytest
from django.utils import timezone

from compliance.judge import judge
from compliance.models import Alarm
from compliance.services import acknowledge
from palletwatch.live import verdicts
from palletwatch.live.follower import EVERY_TOPIC, Follower
from tests.factories import make_material, make_pallet, make_user, make_warehouse
from warehouse import whereabouts
from warehouse.models import HazardClass, Role, Slot, Vehicle


class Browser:
    """Applies messages as docs/reference/live-map.md says."""

    def __init__(self, hall):
        self.follower = Follower(hall.pk)
        self.known = {"pallets": {}, "places": {}}
        self.read()

    def read(self):
        message = self.follower.read(EVERY_TOPIC, Role.VIEWER)
        news, pallets, places = dict(message), self.known["pallets"], self.known["places"]
        if news.pop("snapshot", False):
            pallets.clear()
            places.clear()
        for pk in [*news.pop("gone", ()), *(pallet["id"] for pallet in news.get("pallets", ()))]:
            pallets.pop(pk, None)
            places.pop((pk, None), None)
        pallets.update((pallet["id"], pallet) for pallet in news.pop("pallets", ()))
        places.update(((p.get("pallet"), p.get("vehicle")), p) for p in news.pop("places", ()))
        self.known |= news
        return message


@pytest.fixture
def hall(db):
    return make_warehouse()


def sight(hall, x_m, pallet=None, vehicle=None):
    ids = pallet and pallet.pk, vehicle and vehicle.pk
    sighting = whereabouts.Sighting(time.time(), *ids, x_m, 5, 1, 0, 0, 0.2)
    whereabouts.record_sightings(hall.pk, [sighting])


def edit(thing, **values):
    thing.refresh_from_db()
    vars(thing).update(values)
    thing.save()


@pytest.mark.parametrize("seed", range(3))
def test_deltas_add_up_to_a_fresh_snapshot(hall, seed):
    chance = random.Random(seed)
    slot = Slot.objects.create(warehouse=hall, name="S", x_m=9, y_m=9)
    truck = Vehicle.objects.create(warehouse=hall, name="Truck")
    browser = Browser(hall)
    actions = [
        lambda pallet, n: whereabouts.put_at(pallet, n % 40, 5),
        lambda pallet, n: whereabouts.put_in_slot(pallet, slot),
        lambda pallet, n: whereabouts.put_on_vehicle(pallet, truck),
        lambda pallet, n: whereabouts.forget(pallet),
        lambda pallet, n: sight(hall, n % 40, pallet=pallet),
        lambda pallet, n: sight(hall, n % 40, vehicle=truck),
        lambda pallet, n: edit(pallet, code=f"R{n}"),
        lambda pallet, n: edit(pallet, departed_at=timezone.now()),
        lambda pallet, n: edit(pallet.lines.get(), quantity=n),
        lambda pallet, n: edit(pallet.lines.get().material, hazards=[("acid", "base")[n % 2]]),
        lambda pallet, n: edit(slot, name=f"S{n}"),
        lambda pallet, n: edit(truck, name=f"T{n}"),
        lambda pallet, n: pallet.delete(),
    ]
    for n, action in enumerate(chance.sample(actions * 3, len(actions) * 3)):
        present = hall.pallets.filter(departed_at=None)
        while present.count() < 3:
            make_pallet(hall, f"P{chance.getrandbits(32)}", at=(3, 3))
        action(chance.choice(list(present)), n)
        if chance.random() < 0.7:
            judge(hall.pk)
            browser.read()
            assert browser.known == Browser(hall).known


def test_only_what_moved_is_sent(hall):
    moved, _ = make_pallet(hall, "A", at=(3, 3)), make_pallet(hall, "B", at=(9, 9))
    browser = Browser(hall)
    assert browser.read() == {}
    sight(hall, 17, pallet=moved)
    news = browser.read()
    assert list(news) == ["places"]
    assert [(place["pallet"], place["x_m"]) for place in news["places"]] == [(moved.pk, 17)]


def test_the_gap_follows_the_pallets_while_the_alarm_lasts(hall):
    acid = make_pallet(hall, "A", at=(10, 5), length_m=1)
    make_pallet(hall, "B", "base", at=(14.048, 5), length_m=1)
    judge(hall.pk)
    browser = Browser(hall)
    (before,) = browser.known["alarms"]["listed"]
    whereabouts.put_at(acid, 11.524, 5, 0)
    judge(hall.pk)
    (after,) = browser.read()["alarms"]["listed"]
    assert (before["gap"], after["gap"], after["id"]) == ("10 ft", "5 ft", before["id"])


def test_a_short_list_keeps_the_most_urgent_and_counts_all(hall, monkeypatch):
    monkeypatch.setattr(verdicts, "MAX_LISTED_ALARMS", 2)
    make_pallet(hall, "BIG", gal=1001, at=(3, 3))
    for code in "XY":
        make_pallet(hall, code, "toxic")
    judge(hall.pk)
    acknowledge(Alarm.objects.get(pallets=["Y"]), make_user("kim"), "Looking")
    alarms = verdicts.alarms(hall.pk)
    assert [alarm["pallets"] for alarm in alarms.pop("listed")] == [["BIG"], ["X"]]
    assert [card["pallets"] for card in alarms.pop("groups")] == [["BIG"], ["X"]]
    counts = {name: count for name, count in alarms.items() if count}
    assert counts == {"active": 3, "items": 3, "unacknowledged": 2, "violations": 1}


def test_a_gauge_just_over_its_limit_does_not_read_as_equal(hall):
    make_pallet(hall, "A", gal="1000.2", at=(3, 3))
    judge(hall.pk)
    (gauge,) = verdicts.gauges(hall.pk)
    assert (gauge["text"], gauge["exceeded"]) == ("1,000.2 of 1,000 gal", True)


@pytest.mark.parametrize(
    ("values", "symbols"),
    [
        ({"hazards": ["acid", "oxidizer 2"]}, ["acid", "oxidizer"]),
        ({"hazards": ["etchant"]}, ["acid"]),
        ({"hazards": ["corrosive"]}, ["corrosive"]),
        ({"hazards": ["combustible ii"]}, ["other"]),
        ({"hazards": [], "harmless": True}, ["none"]),
        ({"hazards": []}, ["unknown"]),
    ],
)
def test_symbols(hall, values, symbols):
    acid = HazardClass.objects.get(code="acid")
    HazardClass.objects.create(code="etchant", name="Etchant", parent=acid)
    make_material("acid", **values)
    pallet = make_pallet(hall, "A")
    assert Browser(hall).known["pallets"][pallet.pk]["lines"][0]["symbols"] == symbols
