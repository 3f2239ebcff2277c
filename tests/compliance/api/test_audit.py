from tests.factories import make_pallet, make_user, make_warehouse
from tests.warehouse.api.clients import client_of, member, site_administrator


def test_an_edit_shows_before_and_after_as_objects(db):
    pallet, api = make_pallet(make_warehouse(), "P"), site_administrator()
    api.patch(f"pallets/{pallet.pk}/", {"code": "Q"})
    query = {"object_type": "pallet", "object_id": pallet.pk}
    edit, creation = api.get("audit/", query).json()["results"]
    assert (creation["before"], edit["before"]["code"], edit["after"]["code"]) == (None, "P", "Q")


def test_a_member_sees_their_warehouse_and_the_catalogue_only(db):
    hall = make_warehouse()
    make_pallet(make_warehouse("Other"), "P")
    entries = member(hall, "administrator").get("audit/", {"limit": 1000}).json()["results"]
    assert {entry["warehouse"] for entry in entries} == {hall.pk, None}
    shared = {entry["object_type"] for entry in entries if entry["warehouse"] is None}
    assert shared == {"material", "hazardclass"}


def test_someone_with_no_role_sees_nothing(db):
    assert client_of(make_user("ann")).listed("audit", "sequence") == []


def test_a_deleted_warehouses_trail_can_still_be_read(db):
    hall, api = make_warehouse(), site_administrator()
    assert api.delete(f"warehouses/{hall.pk}/").status_code == 204
    assert "warehouse.deleted" in api.listed("audit", "action", warehouse=hall.pk)
