import time

import pytest
from django.core.exceptions import ValidationError
from django.db.models import ProtectedError
from django.utils import timezone

from tests.factories import make_pallet, make_warehouse
from warehouse import whereabouts
from warehouse.models import AuditEntry, PastWhereabouts, Rack, Vehicle, Whereabouts
from warehouse.whereabouts import Sighting, record_sightings


@pytest.fixture
def pallet(db):
    return make_pallet(make_warehouse(), "P1", length_m=1.2, width_m=0.8)


@pytest.fixture
def rack(pallet):
    shape = {"bays": 3, "levels": 2, "bay_width_m": 1.2, "depth_m": 1.5, "heading_deg": 90}
    return Rack.objects.create(warehouse=pallet.warehouse, name="R", x_m=10, y_m=2, **shape)


def place_of(pallet):
    where = Whereabouts.objects.get(pallet=pallet)
    return where.source, where.x_m, where.y_m, pytest.approx(where.radius95_m)


def see(holder, x_m, after_s=1):
    ids = (None, holder.pk) if isinstance(holder, Vehicle) else (holder.pk, None)
    sighting = Sighting(time.time() + after_s, *ids, x_m, 5, 1, 0, 0, 0.2)
    record_sightings(holder.warehouse_id, [sighting])


def test_a_slot_gives_its_centre_and_the_loads_play_as_the_radius(pallet, rack):
    whereabouts.put_in_slot(pallet, rack.slots.get(name="R-02-2"))
    assert place_of(pallet) == ("slot", 9.25, 3.8, 0.25)
    assert AuditEntry.objects.first().after_values["slot"] == "R-02-2"


def test_an_occupied_slot_cannot_be_removed(pallet, rack):
    whereabouts.put_in_slot(pallet, rack.slots.get(name="R-03-1"))
    rack.bays = 2
    with pytest.raises(ValidationError, match="R-03-1, which holds a pallet"):
        rack.save()
    with pytest.raises(ProtectedError):
        rack.delete()


def test_a_carried_pallet_follows_its_vehicle_until_it_is_put_down(pallet):
    truck = Vehicle.objects.create(warehouse=pallet.warehouse, name="T", load_offset_m=1)
    whereabouts.put_on_vehicle(pallet, truck)
    see(truck, 7)
    assert place_of(pallet) == ("vehicle", 7, 5, 1.2)
    whereabouts.put_at(pallet, 8, 5)
    see(truck, 20, after_s=2)
    assert place_of(pallet) == ("entered", 8, 5, 0)


def test_old_news_moves_nothing(pallet):
    whereabouts.put_at(pallet, 8, 5)
    see(pallet, 20, after_s=-5)
    assert place_of(pallet) == ("entered", 8, 5, 0)
    see(pallet, 21, after_s=5)
    see(pallet, 22, after_s=4)
    assert place_of(pallet) == ("tag", 21, 5, 0.2)


def test_history_grows_with_movement_and_outlives_the_pallet(pallet):
    for step, x_m in enumerate([5, 5.1, 4.9, 5.3, 5.6, 9]):
        see(pallet, x_m, after_s=step - 10)
    pallet.delete()
    history = PastWhereabouts.objects.filter(name="P1").reverse()
    assert [entry.x_m for entry in history] == [5, 5.6, 9, None]


def test_a_pallet_that_has_left_gets_no_place(pallet):
    pallet.departed_at = timezone.now()
    pallet.save()
    see(pallet, 5)
    with pytest.raises(ValidationError, match="has left"):
        whereabouts.put_at(pallet, 8, 5)
    assert not Whereabouts.objects.exists()


@pytest.mark.parametrize("x_m", [-1, 400, float("nan"), float("inf")])
def test_a_place_outside_the_building_is_refused(pallet, x_m):
    with pytest.raises(ValidationError, match="outside"):
        whereabouts.put_at(pallet, x_m, 5)
