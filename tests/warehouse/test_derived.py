import pytest
from django.db import transaction

from tests import factories as make
from warehouse.audit.derived import Derived
from warehouse.models import Vehicle


@pytest.mark.django_db
def test_it_is_built_again_after_an_edit_or_a_rollback_and_only_then():
    hall = make.make_warehouse()
    names = Derived(
        lambda pk: [each.name for each in Vehicle.objects.filter(warehouse=pk)], Vehicle
    )
    first = names.get(hall.pk)
    hall.pallets.create(code="P1")
    assert names.get(hall.pk) is first

    with transaction.atomic():
        hall.vehicles.create(name="Truck")
        assert names.get(hall.pk) == ["Truck"]
        transaction.set_rollback(True)
    hall.pallets.create(code="P2")
    assert names.get(hall.pk) == []
