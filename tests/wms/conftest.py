import pytest

from tests.factories import make_material, make_warehouse
from tests.warehouse.api.clients import member
from tests.wms.sending import Wms
from warehouse.models import Rack


@pytest.fixture
def hall(db):
    hall = make_warehouse()
    Rack.objects.create(warehouse=hall, name="R", x_m=0, y_m=5, bays=20, levels=1)
    for hazard in "acid", "base":
        make_material(hazard)
    return hall


@pytest.fixture
def wms(hall):
    return Wms(member(hall, "officer"), hall.pk)
