import pytest

from tests.factories import OUTLINE_M, make_pallet, make_user, make_warehouse
from tests.warehouse.api.clients import Client, client_of, member, refused, site_administrator
from warehouse import tokens
from warehouse.models import ApiToken, AuditEntry, Slot


@pytest.fixture
def hall(db):
    return make_warehouse()


@pytest.mark.parametrize("secret", [None, "pw_wrong"])
@pytest.mark.parametrize("route", ["pallets/", "schema/", "warehouses/1/status/", ""])
def test_without_a_usable_token_the_answer_is_401(db, secret, route):
    response = Client(secret).get(route)
    assert (response.status_code, response["WWW-Authenticate"][:6]) == (401, "Bearer")


def test_a_revoked_token_stops_working(hall):
    api = member(hall, "viewer")
    tokens.revoke(ApiToken.objects.get())
    assert api.get("pallets/").status_code == 401


@pytest.mark.parametrize(("role", "scope"), [("viewer", "write"), ("administrator", "read")])
def test_writing_takes_both_the_role_and_the_scope(hall, role, scope):
    path, api = f"pallets/{make_pallet(hall, 'P').pk}/", member(hall, role, scope)
    answers = [
        api.post("pallets/", {"warehouse": hall.pk, "code": "Q"}),
        api.patch(path, {"code": "Q"}),
        api.post(f"{path}place/", {"x_m": 1, "y_m": 1}),
        api.delete(path),
        api.get(path),
    ]
    assert [answer.status_code for answer in answers] == [403, 403, 403, 403, 200]


def test_a_token_for_one_warehouse_narrows_a_site_administrator(hall):
    make_warehouse("Other")
    api = site_administrator(warehouse=hall)
    assert api.listed("warehouses") == [hall.pk]
    assert api.post("warehouses/", {"name": "New", "outline_m": OUTLINE_M}).status_code == 403


def test_a_reference_to_another_warehouse_reads_like_one_to_nothing(hall):
    slot = Slot.objects.create(warehouse=make_warehouse("Other"), name="S", x_m=1, y_m=1)
    api, path = member(hall, "officer"), f"pallets/{make_pallet(hall, 'P').pk}/place/"
    body = {"slot": slot.pk}
    while_it_exists = api.post(path, body)
    slot.delete()
    assert refused(while_it_exists) == ["slot"]
    assert while_it_exists.json() == api.post(path, body).json()


def test_a_pallet_cannot_be_moved_to_where_the_caller_only_views(hall):
    other, user = make_warehouse("Other"), make_user("ann", hall, "officer")
    user.memberships.create(warehouse=other)
    path = f"pallets/{make_pallet(hall, 'P').pk}/"
    assert refused(client_of(user).patch(path, {"warehouse": other.pk})) == ["warehouse"]


def test_a_material_stored_elsewhere_cannot_be_made_harmless(hall):
    material = make_pallet(make_warehouse("Other"), "P").lines.get().material
    response = member(hall, "officer").patch(f"materials/{material.pk}/", {"hazards": []})
    assert response.status_code == 403


def test_a_session_reads_but_cannot_write_without_the_csrf_token(hall):
    api = Client()
    api.force_login(make_user("ann", hall, "officer"))
    assert api.listed("warehouses") == [hall.pk]
    assert api.post("pallets/", {"warehouse": hall.pk, "code": "P"}).status_code == 403


@pytest.mark.parametrize("encoding", ["utf-8", "latin-1"])
def test_a_change_names_the_user_the_token_and_the_reason(hall, encoding):
    api = client_of(make_user("ann", hall, "officer"))
    headers = {"X-Audit-Reason": "Geprüft".encode(encoding).decode("latin-1")}
    api.post("pallets/", {"warehouse": hall.pk, "code": "P"}, headers=headers)
    entry, token = AuditEntry.objects.first(), ApiToken.objects.get()
    assert (entry.route, entry.reason) == ("api", "Geprüft")
    assert entry.actor == f"ann (token WMS, #{token.pk})"
