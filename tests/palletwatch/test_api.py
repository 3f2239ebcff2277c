"""What holds for every route. Who may call which is in security/test_every_route.py."""

import pytest
from django.core.management import call_command
from django.db import connection
from django.test.utils import CaptureQueriesContext

from compliance.judge import judge
from palletwatch.api import router
from tests import factories
from tests.warehouse.api.clients import site_administrator
from warehouse.models import Rack, Vehicle, Wall, Zone

VIEWS = {prefix: view for prefix, view, _ in router.registry}
EDITABLE = [prefix for prefix, view in VIEWS.items() if hasattr(view, "partial_update")]

ODD_VALUES = [None, True, 2**63, 1e300, "", "1e999999", [[]], {"a": 1}]


def furnished(name):
    """A warehouse with something on every route."""
    hall = factories.make_warehouse(name)
    Zone.objects.create(warehouse=hall, name="Zone", outline_m=factories.OUTLINE_M)
    Wall.objects.create(warehouse=hall, x1_m=0, y1_m=0, x2_m=1, y2_m=1)
    Rack.objects.create(warehouse=hall, name="Rack", x_m=1, y_m=1, bays=1)
    Vehicle.objects.create(warehouse=hall, name="Truck")
    factories.bind_tag(factories.make_pallet(hall, "ACID", gal=1200, at=(5, 5)), "Tag")
    factories.make_connection(factories.make_installation(hall))
    factories.make_exemption(hall, factories.make_user(name, hall, "officer"), pallets=["ACID"])
    factories.make_review(hall)
    judge(hall.pk)
    return hall


def test_no_list_takes_more_queries_for_more_rows(db):
    def queries(route):
        with CaptureQueriesContext(connection) as captured:
            assert api.get(f"{route}/").json()["results"]
        return len(captured)

    api = site_administrator()
    api.get("")  # notes the token's first use
    furnished("First")
    few = {route: queries(route) for route in VIEWS}
    furnished("Second")
    assert {route: queries(route) for route in VIEWS} == few


@pytest.mark.parametrize(("route", "key"), [("slots", "id"), ("audit", "sequence")])
def test_following_next_gives_every_row_once(db, route, key):
    Rack.objects.create(warehouse=factories.make_warehouse(), name="R", x_m=1, y_m=1, bays=14)
    api, url, found = site_administrator(), f"{route}/?limit=7", []
    while url:
        page = api.get(url).json()
        assert 1 <= len(page["results"]) <= 7
        found, url = found + [row[key] for row in page["results"]], page["next"]
    stored = sorted(VIEWS[route].queryset.values_list("pk", flat=True), reverse=route == "audit")
    assert found == stored


@pytest.mark.parametrize("route", EDITABLE)
def test_no_value_in_any_field_breaks_the_server(db, route):
    furnished("Hall")
    api = site_administrator()
    path = f"{route}/{api.listed(route)[0]}/"
    for field in VIEWS[route].serializer_class().fields:
        for value in ODD_VALUES:
            assert api.patch(path, {field: value}).status_code in (200, 400), (field, value)


def test_the_schema_is_valid_and_has_no_warnings(tmp_path):
    call_command("spectacular", validate=True, fail_on_warn=True, file=tmp_path / "schema.yml")
    assert "/api/v1/connections/{id}/ingest/" in (tmp_path / "schema.yml").read_text()
