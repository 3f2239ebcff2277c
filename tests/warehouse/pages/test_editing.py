from datetime import UTC, datetime

import pytest

from tests.factories import make_material, make_pallet, make_user, make_warehouse
from tests.warehouse.pages.browsing import send, signed_in
from warehouse import tokens
from warehouse.first_run import first_run_path
from warehouse.models import ApiToken, AuditEntry, Pallet, User, Vehicle, Warehouse
from warehouse.pages.display import url_of

pytestmark = pytest.mark.django_db
PASSWORDS = {"password1": "a long phrase", "password2": "a long phrase"}


@pytest.fixture
def hall():
    return make_warehouse(time_zone="America/Chicago")


@pytest.fixture
def boss(hall):
    return signed_in(make_user("boss", hall, "administrator"))


def test_the_first_run_link_works_once(client):
    path = first_run_path()
    assert "palletwatch serve" in client.get("/sign-in/").text
    assert client.post("/first-run/wrong/", {"username": "a", **PASSWORDS}).status_code == 404
    assert send(client, path, username="ada", **PASSWORDS).url == "/"
    assert client.post(path, {"username": "eve", **PASSWORDS}).status_code == 404
    assert list(User.objects.values_list("username", "is_superuser")) == [("ada", True)]


def test_a_new_person_signs_in_and_changes_their_password(client):
    send(signed_in(make_user("root", is_superuser=True)), "/users/add/", username="bo", **PASSWORDS)
    assert send(client, "/sign-in/", username="bo", password="a long phrase").url == "/"
    new = dict.fromkeys(["new_password1", "new_password2"], "another phrase")
    send(client, "/password/", old_password="a long phrase", **new)
    assert User.objects.get(username="bo").check_password("another phrase")


@pytest.mark.parametrize(("units", "metres"), [("us", 30.48), ("metric", 100)])
def test_a_new_warehouse_is_typed_in_its_own_units(units, metres):
    client = signed_in(make_user("root", is_superuser=True))
    send(client, "/warehouses/add/", name="N", units=units, outline_m="100 x 50", ceiling_m="10")
    made = Warehouse.objects.get()
    assert (made.outline_m[2], made.ceiling_m) == ([metres, metres / 2], metres / 10)


def test_changing_the_units_keeps_the_building(hall, boss):
    send(boss, url_of(hall, "edit"), units="metric")
    hall.refresh_from_db()
    assert (hall.units, hall.outline_m[2], hall.ceiling_m) == ("metric", [40, 20], 8)


def test_an_edit_is_typed_audited_and_shown_in_feet(hall, boss):
    vehicle = Vehicle.objects.create(warehouse=hall, name="F1")
    send(boss, url_of(vehicle, "edit"), load_offset_m="10", reason="Longer forks")
    entry = AuditEntry.objects.first()
    assert (entry.actor, entry.route, entry.reason) == ("boss", "page", "Longer forks")
    assert entry.after_values["load_offset_m"] == 3.048
    assert "<td>4.92 ft</td><td>10 ft</td>" in boss.get(url_of(entry)).text


def test_times_are_the_warehouses(hall, boss):
    pallet = make_pallet(hall, "P")
    send(boss, url_of(pallet, "edit"), departed_at="2020-01-15T06:00")
    assert Pallet.objects.get().departed_at == datetime(2020, 1, 15, 12, tzinfo=UTC)
    assert "2020-01-15 06:00:00 CST" in boss.get(url_of(pallet)).text


@pytest.mark.parametrize(
    ("typed", "refusal"),
    [
        ({}, ""),
        ({"x_m": "900"}, "outside the warehouse"),
        ({"y_m": ""}, "Give one place"),
        ({"lines-0-unit": ""}, "needs its unit"),
    ],
)
def test_a_pallet_comes_with_its_lines_and_place_or_not_at_all(hall, boss, typed, refusal):
    line = {"material": make_material("acid").pk, "quantity": "55", "unit": "gal"}
    values = {f"lines-0-{name}": value for name, value in line.items()}
    values |= {"code": "P", "x_m": "10", "y_m": "20", **typed}
    assert refusal in send(boss, f"/w/{hall.pk}/pallets/add/", **values).text
    stored = list(Pallet.objects.values_list("lines__quantity", "whereabouts__x_m"))
    assert stored == ([] if refusal else [(55, 3.048)])


def test_a_pallet_moves_and_departs(hall, boss):
    pallet, truck = make_pallet(hall, "P"), Vehicle.objects.create(warehouse=hall, name="F1")
    send(boss, url_of(pallet, "move"), vehicle=truck.pk)
    assert truck.cargo.get().pallet == pallet
    send(boss, url_of(pallet, "depart"))
    assert Pallet.objects.get().departed_at
    assert not truck.cargo.exists()


def test_a_role_is_given_by_username(hall, boss):
    user = make_user("newcomer")
    send(boss, f"/w/{hall.pk}/memberships/add/", user="newcomer", role="officer")
    assert user.memberships.get().role == "officer"


def test_a_token_is_shown_once_and_only_its_owner_revokes_it(hall, boss):
    owner = signed_in(make_user("owner", hall))
    secret = send(owner, "/tokens/add/", name="WMS").context["secret"]
    url = url_of(ApiToken.objects.get(), "revoke")
    assert secret not in owner.get("/tokens/").text
    assert boss.post(url).status_code == 404
    assert tokens.recognise(secret)
    owner.post(url)
    assert not tokens.recognise(secret)
