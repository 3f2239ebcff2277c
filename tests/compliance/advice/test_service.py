from concurrent.futures import ThreadPoolExecutor
from decimal import Decimal

import pytest
from django.db import connection, transaction

from compliance import judge
from compliance.advice import Placing, delivery, inquire
from compliance.judge.loads import read_loads
from tests.factories import make_material, make_pallet, make_warehouse
from warehouse import whereabouts
from warehouse.models import Change, Pallet, PalletLine, Rack, Slot


@pytest.fixture
def hall(db):
    hall = make_warehouse()
    Rack.objects.create(warehouse=hall, name="R", x_m=0, y_m=5, bays=20)
    return hall


def coming(hazard, code="NEW"):
    line = PalletLine(material=make_material(hazard), quantity=Decimal(220), unit="gal")
    return delivery(Pallet(code=code), [line])


def first_slot(hall, what, *tentative):
    with inquire(hall.pk, what, tentative) as inquiry:
        return inquiry.nearest(1, (0, 5))[0].slot.name


def test_a_delivery_reads_as_it_will_once_stored(hall):
    pallet = make_pallet(hall, "P", height_m=1.5)
    material = make_material("base", density_kg_per_l=2)
    pallet.lines.create(material=material, container_count=4, container_size=55, unit="gal")
    assert delivery(pallet, list(pallet.lines.all())) == read_loads(hall.pk, None)[pallet.pk]


def test_answers_follow_moves_slots_rules_and_a_pruned_feed(hall):
    acid, base = coming("acid"), make_pallet(hall, "B", "base", at=(39, 19))
    assert first_slot(hall, acid) == "R-01-1"
    whereabouts.put_in_slot(base, hall.slots.first())
    # 20 ft, a load's width and both plays make 7.31 m, which is more than six bays.
    assert first_slot(hall, acid) == "R-08-1"
    Slot.objects.create(warehouse=hall, name="Corner", x_m=1, y_m=13.3)
    assert first_slot(hall, acid) == "Corner"
    hall.rules.filter(plugin="separation").delete()
    make_pallet(hall, "FAR", at=(39, 1))
    Change.objects.exclude(pk=Change.objects.latest("pk").pk).delete()
    assert first_slot(hall, acid) == "R-02-1"


def test_what_was_rolled_back_is_forgotten(hall):
    acid = coming("acid")
    with transaction.atomic():
        make_pallet(hall, "B", "base", at=(1, 3))
        assert first_slot(hall, acid) != "R-01-1"
        transaction.set_rollback(True)
    make_pallet(hall, "A", "acid", at=(30, 3))
    assert first_slot(hall, acid) == "R-01-1"


@pytest.mark.django_db(transaction=True)
def test_threads_see_only_their_own_promises_and_the_judge_none(hall):
    make_pallet(hall, "FAR", at=(39, 19))
    judge.judge(hall.pk)
    acid, promise = coming("acid"), Placing(coming("base", "T"), hall.slots.first().pk)

    def ask(turn):
        try:
            return first_slot(hall, acid, *[promise][: turn % 2])
        finally:
            connection.close()

    with ThreadPoolExecutor(4) as pool:
        assert list(pool.map(ask, range(40))) == ["R-01-1", "R-08-1"] * 20
    assert list(judge._worlds[hall.pk].engine.loads) == ["FAR"]
    judge.judge(hall.pk)
    assert not hall.alarms.exists()
