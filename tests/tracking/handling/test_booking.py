import math
import random
from datetime import timedelta

import pytest

from palletwatch import health
from tests import factories
from tests.tracking.handling.yard import Yard
from tracking.handling import reports, stage
from warehouse import whereabouts
from warehouse.models import Pallet, StockEvent, Vehicle

pytestmark = pytest.mark.django_db

MOVED = [("retrieval", "A", "S0"), ("storage", "A", "S5")]


@pytest.fixture
def yard():
    return Yard()


@pytest.mark.parametrize("scan_s", [95, 100, 105])
def test_a_lift_and_its_scan_put_the_pallet_on_the_truck_until_the_put_down(yard, scan_s):
    for time_s, kind, label in sorted([(100, "lift", ""), (scan_s, "scan", "]C0a")]):
        yard.say(time_s, kind, label, at=0)
    assert (yard.place("A"), yard.book()) == ("Truck", MOVED[:1])
    yard.stand(160, 7)  # it has driven on by the time that the report comes
    yard.say(130, "put_down", at=5)
    assert (yard.place("A"), yard.book(), stage.due()) == ("S5", MOVED, [])
    assert not yard.hall.reviews.exists()
    assert StockEvent.objects.last().occurred_at == yard.start + timedelta(seconds=130)


def test_a_put_down_far_from_any_slot_is_on_the_floor(yard):
    yard.say(100, "lift", "A", at=0)
    yard.stand(130, 5, y_m=15)
    yard.say(130, "put_down")
    where = yard.where("A")
    assert (yard.book()[-1], yard.doubts()) == (("storage", "A", ""), [])
    assert math.dist((where.x_m, where.y_m), (11.5, 15)) < where.radius95_m < 1


def test_a_height_report_picks_the_level(yard):
    yard.hall.slots.create(name="Upper", x_m=yard.slots[5].x_m, y_m=5, z_m=1.8, level=2)
    yard.say(100, "lift", "A", at=0)
    yard.say(129, "height", fork_height_m=1.9)
    yard.say(130, "put_down", at=5)
    assert (yard.place("A"), yard.doubts()) == ("Upper", [])


def test_a_put_down_waits_for_the_position_but_not_for_ever(yard):
    yard.say(100, "lift", "A", at=0)
    yard.say(200, "put_down")
    assert (yard.place("A"), yard.doubts()) == ("Truck", [])
    yard.wait(stage.POSITION_WAIT_S)
    assert (yard.place("A"), yard.doubts(), stage.due()) == (None, ["no_position"], [])


def test_a_second_press_of_a_button_is_ignored(yard):
    yard.say(100, "lift", "A", at=0)
    yard.say(101, "lift")
    yard.say(130, "put_down", at=5)
    yard.say(131, "put_down")
    yard.move(200, "B", 1, 6)
    assert (yard.book()[:2], yard.doubts(), StockEvent.objects.count()) == (MOVED, [], 4)


def test_a_pallet_with_a_live_tag_is_left_to_it(yard):
    pallet = yard.pallets["A"]
    factories.bind_tag(pallet, "T")
    heard = whereabouts.Sighting(yard.start.timestamp() + 99, pallet.pk, None, 5, 5, 0, 0, 0, 0.2)
    whereabouts.record_sightings(yard.hall.pk, [heard])
    yard.say(100, "lift", "A", at=0)
    whereabouts.record_sightings(yard.hall.pk, [heard._replace(time_s=heard.time_s + 30)])
    yard.say(130, "put_down", at=5)
    assert (yard.book(), yard.doubts(), yard.where("A").source) == ([], [], "tag")


def test_a_late_report_does_not_undo_a_persons_word(yard):
    whereabouts.put_in_slot(yard.pallets["A"], yard.slots[7], events=False)
    yard.move(100, "A", 0, 5)
    assert (yard.place("A"), yard.book()) == ("S7", MOVED)


def test_a_pallet_shipped_from_the_forks_gets_no_place(yard):
    yard.say(100, "lift", "A", at=0)
    pallet = Pallet.objects.get(code="A")
    pallet.departed_at = yard.start + timedelta(seconds=120)
    pallet.save()
    yard.say(130, "put_down", at=5)
    assert (yard.place("A"), yard.doubts(), stage.due()) == (None, [], [])


def test_a_pass_that_dies_leaves_nothing_and_shows_in_the_health(yard, monkeypatch):
    def die(*_):
        raise KeyboardInterrupt

    with monkeypatch.context() as patch, pytest.raises(KeyboardInterrupt):  # noqa: PT012
        patch.setattr("tracking.handling.booking._write_reviews", die)
        yard.say(100, "lift", "A", at=0)
    yard.truck.reports.update(received_at=yard.start)
    assert (yard.place("A"), yard.book()) == ("S0", [])
    assert "not booked" in str(health.problems([yard.hall.pk]))
    yard.work()
    assert not stage.handle(yard.truck.pk)
    assert yard.book() == MOVED[:1]
    assert "not booked" not in str(health.problems([yard.hall.pk]))


@pytest.mark.parametrize("seed", range(8))
def test_reports_shuffled_and_repeated_give_the_book_of_what_happened(yard, seed):
    chance = random.Random(seed)
    trucks = [yard.truck, Vehicle.objects.create(warehouse=yard.hall, name="Two", load_offset_m=0)]
    truth, book, said = {"A": 0, "B": 1, "C": 2}, [], []
    for time_s in range(100, 700, 100):
        code, truck = chance.choice("ABC"), chance.choice(trucks)
        target = chance.choice([n for n in range(5) if n not in truth.values()])
        yard.stand(time_s, truth[code], truck=truck)
        yard.stand(time_s + 50, target, truck=truck)
        scan_s = time_s + chance.choice([-4, 4])
        said += [(time_s, "lift", "", truck), (scan_s, "scan", code, truck)]
        said += [(time_s + 50, "put_down", "", truck)]
        book += [("retrieval", code, f"S{truth[code]}"), ("storage", code, f"S{target}")]
        truth[code] = target
    said += chance.sample(said, 6)
    chance.shuffle(said)
    for time_s, kind, label, truck in said:
        yard.say(time_s, kind, label, truck=truck)
        if chance.random() < 0.3:
            yard.wait(stage.SCAN_WAIT_S)
    assert {code: yard.place(code) for code in truth} == {c: f"S{n}" for c, n in truth.items()}
    assert (yard.book(), yard.doubts(), yard.hall.faults.count()) == (book, [], 0)


def test_a_late_trip_never_moves_the_pallet_back(yard):
    other = Vehicle.objects.create(warehouse=yard.hall, name="Two", load_offset_m=0)
    yard.move(300, "A", 5, 7)
    assert yard.doubts() == ["elsewhere"]
    placed_at = yard.where("A").placed_at
    yard.say(100, "lift", "A", at=0, truck=other)
    yard.say(130, "put_down", at=5, truck=other)
    assert (yard.place("A"), yard.where("A").placed_at, yard.doubts()) == ("S7", placed_at, [])


def test_a_backlog_longer_than_a_batch_is_worked_off(yard):
    for number in range(stage.BATCH // 2 + 2):
        for step, (kind, label) in enumerate([("lift", "A"), ("put_down", "")]):
            time = yard.start + timedelta(seconds=100 + 20 * number + 10 * step)
            slot = yard.slots[5 * ((number + step) % 2)]
            reports.take(yard.truck, kind, time=time, label=label, slot=slot)
    yard.work()
    assert (yard.place("A"), yard.doubts(), StockEvent.objects.count()) == ("S5", [], 54)
