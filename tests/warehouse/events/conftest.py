from types import SimpleNamespace

import pytest

from tests import factories as make
from tests.warehouse.api.clients import member


@pytest.fixture
def site(db):
    hall = make.make_warehouse(time_zone="Asia/Kolkata")
    return SimpleNamespace(
        hall=hall,
        a=hall.slots.create(name="A", x_m=2, y_m=3, z_m=1.5),
        b=hall.slots.create(name="B <i>|ü/%:#", x_m=6, y_m=3),
        truck=hall.vehicles.create(name="Truck"),
        pallet=hall.pallets.create(code="395212340000123454"),
        odd=hall.pallets.create(code='Faß 7|"x"%41?'),
        api=member(hall, "viewer", "read"),
    )
