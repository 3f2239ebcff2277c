import time

import pytest

from compliance.judge import judge
from compliance.models import Alarm
from hardware.drain import drain
from hardware.models import Connection, InboxBatch
from palletwatch.demo import floor, records
from palletwatch.demo.access import working_credentials
from palletwatch.demo.simulation import Simulation
from tests.factories import make_warehouse
from tracking.models import Installation
from warehouse import tokens
from warehouse.errors import InputError
from warehouse.models import Pallet, Slot, User, Warehouse, Whereabouts

pytestmark = pytest.mark.django_db


def hear_every_tag(simulation):
    simulation.advance_to(time.time())
    simulation.deliver()


def test_the_books_agree_with_the_truth_and_raise_no_alarm(tmp_path):
    simulation = Simulation(tmp_path)
    slots = {slot.name: (slot.x_m, slot.y_m, slot.z_m) for slot in Slot.objects.all()}
    for spot in [*floor.floor_spots(), *(spot for area in floor.AREAS for spot in area.spots)]:
        assert slots[spot.name] == pytest.approx((spot.x_m, spot.y_m, spot.z_m))

    hear_every_tag(simulation)
    drain(Installation.objects.get().pk)
    judge(Warehouse.objects.get().pk)

    places = {str(where): where for where in Whereabouts.objects.select_related("pallet")}
    for load in simulation.scenario.loads:
        where = places[load.sscc]
        assert (where.x_m, where.y_m) == pytest.approx((load.spot.x_m, load.spot.y_m), abs=1)
    assert not Alarm.objects.exists()


def test_it_carries_on_after_edits_deletions_and_a_damaged_file(tmp_path):
    Simulation(tmp_path)
    Pallet.objects.first().delete()
    Connection.objects.get(name="Forklift 1").delete()
    for name, values in {"Forklift 2": {"enabled": False}, "Forklift 3": {"name": "Red"}}.items():
        connection = Connection.objects.get(name=name)
        vars(connection).update(values)
        connection.save()
    (tmp_path / "demo-truth.json").write_text("[")
    pallets = Pallet.objects.count()

    records.refuse_real_data()
    hear_every_tag(Simulation(tmp_path))

    assert Pallet.objects.count() == pallets
    senders = set(InboxBatch.objects.values_list("connection__name", flat=True))
    assert senders == {"Pallet tag gateway", "Red"}


def test_real_data_is_refused():
    make_warehouse()
    with pytest.raises(InputError, match="holds real data"):
        records.refuse_real_data()


def test_credentials_are_kept(tmp_path):
    assert working_credentials(tmp_path) == working_credentials(tmp_path)


def test_credentials_are_mended(tmp_path):
    tokens.revoke(tokens.recognise(working_credentials(tmp_path).token))
    User.objects.create_superuser("owner")
    user = User.objects.get(username="demo")
    user.set_password("something else")
    user.is_active = False
    user.save()

    username, password, token = working_credentials(tmp_path)

    assert tokens.recognise(token).user.username == username
    assert User.objects.get(username=username, is_active=True).check_password(password)
