from tests.factories import bind_tag, make_pallet, make_warehouse
from tests.warehouse.api.clients import member, refused


def test_a_tag_cannot_be_on_two_pallets_at_once(db):
    hall = make_warehouse()
    body = {"tag": bind_tag(make_pallet(hall, "A"), "T").pk, "pallet": make_pallet(hall, "B").pk}
    assert refused(member(hall, "officer").post("tag-bindings/", body)) == ["tag"]


def test_a_binding_holds_from_its_start_up_to_its_end(db):
    hall = make_warehouse()
    pallet, api = make_pallet(hall, "A"), member(hall, "viewer")
    first = bind_tag(pallet, "T1", start="2020-01-01T00:00:00Z", end="2021-01-01T00:00:00Z")
    second = bind_tag(pallet, "T2", start="2021-01-01T00:00:00Z")
    assert api.listed("tag-bindings", "tag", at="2021-01-01T00:59:59+01:00") == [first.pk]
    assert api.listed("tag-bindings", "tag", at="2021-01-01T00:00:00Z") == [second.pk]
