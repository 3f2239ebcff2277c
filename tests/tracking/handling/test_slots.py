import time
from datetime import UTC, datetime

import numpy as np
import pytest

from tests.factories import make_installation, make_warehouse
from tracking.contract import READING
from tracking.handling import resting, slots, stays, trail
from tracking.models import Review, TrailPiece
from warehouse import events
from warehouse.models import StockEvent
from warehouse.whereabouts import Sighting, put_in_slot, record_sightings

pytestmark = pytest.mark.django_db

START_S = int(time.time()) - 9000


@pytest.fixture
def hall():
    """Bay n has its centre at x = 4.5 + n, y = 5.5."""
    hall = make_warehouse()
    hall.racks.create(name="A", x_m=5, y_m=5, bays=4, bay_width_m=1, depth_m=1, levels=2)
    make_installation(hall)
    return hall


def at(after_s):
    return datetime.fromtimestamp(START_S + after_s, UTC)


def drive_to_bay_2(hall):
    truck = hall.vehicles.create(name="T")
    way = [(t / 4, min(2 + t / 4, 4.0)) for t in range(25)]
    seen = [Sighting(START_S + t, None, truck.pk, 6.5, y, 1, 0, 0, 0.15) for t, y in way]
    trail.extend(hall.pk, seen, np.empty(0, READING))
    return truck


def stand(pallet, from_s, xs_m, y_m=5.5, z_m=1.02):
    seen = [
        Sighting(START_S + from_s + t, pallet.pk, None, x_m, y_m, z_m, 0, 0, 0.15)
        for t, x_m in enumerate(xs_m)
    ]
    record_sightings(pallet.warehouse_id, seen)
    stays.note(pallet.warehouse.installations.get(), seen)
    for warehouse_id in resting.due():
        resting.book(warehouse_id)


def book():
    return list(StockEvent.objects.values_list("kind", "slot_name"))


def test_the_slot_is_ahead_of_the_tag_at_the_height_of_the_forks(hall):
    truck = drive_to_bay_2(hall)
    guess = slots.guess(truck, at(5), 1.7)
    assert (guess.slot.name, guess.is_confident) == ("A-02-2", True)
    assert slots.guess(truck, at(7), 1.7) is None


def test_without_a_height_only_occupancy_settles_the_level(hall):
    truck = drive_to_bay_2(hall)
    assert slots.guess(truck, at(5), None).confidence == pytest.approx(0.5, abs=0.01)
    stand(hall.pallets.create(code="P"), 0, [6.5] * 20)
    guess = slots.guess(truck, at(5), None)
    assert (guess.slot.name, guess.is_confident) == ("A-02-2", True)


def test_an_old_trail_is_pruned(hall):
    truck = drive_to_bay_2(hall)
    later = Sighting(START_S + 4000, None, truck.pk, 1, 1, 1, 0, 0, 0.1)
    trail.extend(hall.pk, [later], np.empty(0, READING))
    assert TrailPiece.objects.count() == 1
    assert slots.guess(truck, at(5), 1.7).place_m is None


def test_a_still_tag_on_an_edge_gives_one_event_and_a_review(hall):
    stand(hall.pallets.create(code="P"), 0, [6.9, 7.1] * 100)
    assert [kind for kind, _ in book()] == ["storage"]
    assert {each["name"] for each in Review.objects.get().candidates[:2]} == {"A-02-1", "A-03-1"}


def test_a_tag_that_reappears_elsewhere_is_retrieved_then_stored(hall):
    pallet = hall.pallets.create(code="P")
    stand(pallet, 0, [5.5] * 20)
    stand(pallet, 600, [8.5] * 25, z_m=2.6)
    assert book() == [("storage", "A-01-1"), ("retrieval", "A-01-1"), ("storage", "A-04-2")]
    assert not Review.objects.exists()


def test_a_brief_excursion_is_no_retrieval(hall):
    stand(hall.pallets.create(code="P"), 0, [5.5] * 20 + [8, 8] + [5.5] * 20)
    assert book() == [("storage", "A-01-1")]


def test_a_tag_first_heard_where_it_is_booked_gives_no_event(hall):
    pallet, slot = hall.pallets.create(code="P"), hall.slots.get(name="A-01-1")
    put_in_slot(pallet, slot, events=False)
    events.record("storage", pallet, slot=slot, occurred_at=at(-60))
    stand(pallet, 0, [5.6] * 20)
    assert book() == [("storage", "A-01-1")]
    stand(pallet, 20, [5.6] * 5, y_m=2)
    assert book()[1:] == [("retrieval", "A-01-1")]
