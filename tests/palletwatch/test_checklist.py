import re

import pytest
from django.urls import reverse
from django.utils import timezone

from compliance.judge import judge
from hardware.models import ConnectionState
from tests import factories as make
from tests.warehouse.pages.browsing import send, signed_in
from warehouse import whereabouts
from warehouse.models import Material, Warehouse
from warehouse.pages.display import url_of

pytestmark = pytest.mark.django_db
STEP = re.compile(r"<strong>([^<]*)</strong>\s*<div.*?badge[^>]*>(Done|To do|Optional)<", re.S)
STOCK, PLACES, HAZARDS, ALARMS = (
    "Enter the stock",
    "Give every pallet a place",
    "Give every material its hazards",
    "Put right what is wrong",
)


@pytest.fixture
def hall():
    return make.make_warehouse()


@pytest.fixture
def root():
    return signed_in(make.make_user("root", is_superuser=True))


def done(client, hall):
    steps = STEP.findall(client.get(reverse("checklist", args=[hall.pk])).text)
    assert len(steps) == 12
    return {title for title, state in steps if state == "Done"}


def test_an_empty_warehouse_is_nowhere_called_clear(hall, root):
    make.make_pallet(make.make_warehouse("Other"), "P", "acid", at=(1, 1))
    judge(hall.pk)
    assert done(root, hall) == set()
    for route, words in {
        "alarm-list": "nothing is being checked",
        "pallet-list": "nothing is being checked",
        "report-compliance": "No stock had been entered",
        "report-quantities": "No stock is recorded",
        "report-hmis": "No stock is recorded",
        "report-fire-brigade": "No stock is recorded",
    }.items():
        assert words in root.get(reverse(route, args=[hall.pk])).text, route


def test_the_steps_follow_the_stock_and_wait_for_the_judge(hall, root):
    make.make_pallet(hall, "A", "acid", at=(1, 1))
    judge(hall.pk)
    assert done(root, hall) == {STOCK, PLACES, HAZARDS, ALARMS}
    base = make.make_pallet(hall, "B", "base", at=(3, 1))
    assert ALARMS not in done(root, hall)
    assert "still being checked" in root.get(reverse("alarm-list", args=[hall.pk])).text
    judge(hall.pk)
    assert done(root, hall) == {STOCK, PLACES, HAZARDS}
    whereabouts.put_at(base, 30, 1)
    judge(hall.pk)
    assert ALARMS not in done(root, hall)
    send(root, url_of(hall.alarms.get(), "acknowledge"), comment="Moved")
    assert ALARMS in done(root, hall)
    unknown = hall.pallets.create(code="C")
    unknown.lines.create(material=Material.objects.create(name="Drum"), quantity=1, unit="L")
    assert done(root, hall) == {STOCK}


def test_a_connection_counts_once_it_is_heard(hall, root):
    connection = make.make_connection(make.make_installation(hall))
    assert done(root, hall) == {"Place the beacons"}
    ConnectionState.objects.update_or_create({"heard_at": timezone.now()}, connection=connection)
    assert done(root, hall) == {"Place the beacons", "Connect the hardware"}


def test_a_viewer_is_offered_no_step_that_would_be_refused(hall):
    viewer = signed_in(make.make_user("v", hall))
    text = viewer.get(reverse("checklist", args=[hall.pk])).text
    assert "This takes the role of safety officer." in text
    assert reverse("inventory-import", args=[hall.pk]) not in text


def test_a_length_and_a_width_make_a_warehouse(root):
    answer = send(root, "/warehouses/add/", name="N", units="us", length_m="100", width_m="50")
    made = Warehouse.objects.get()
    assert made.outline_m == [[0, 0], [30.48, 0], [30.48, 15.24], [0, 15.24]]
    assert (made.ceiling_m, answer.url) == (8, reverse("checklist", args=[made.pk]))


@pytest.mark.parametrize(
    ("typed", "blamed"),
    [
        ({}, {"length_m", "width_m"}),
        ({"length_m": "9", "width_m": "0"}, {"width_m"}),
        ({"length_m": "9", "width_m": "9", "outline_m": "5 x 5"}, {"outline_m"}),
        ({"outline_m": "round"}, {"outline_m"}),
    ],
)
def test_a_size_that_will_not_do_is_blamed_where_it_was_typed(root, typed, blamed):
    answer = send(root, "/warehouses/add/", name="N", **typed)
    assert set(answer.context["form"].errors) == blamed
    assert ('class="mb-3" open' in answer.text) == ("outline_m" in blamed)
