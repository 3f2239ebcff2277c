import pytest

from tests.factories import make_material, make_pallet, make_warehouse
from tests.warehouse.api.clients import member, refused
from warehouse.models import AuditEntry, Pallet, Slot, Vehicle


@pytest.fixture
def hall(db):
    return make_warehouse()


@pytest.fixture
def api(hall):
    return member(hall, "officer")


def line(hazard, **values):
    return {"material": make_material(hazard).pk, "quantity": "55", "unit": "gal", **values}


def actions_after(sequence):
    entries = AuditEntry.objects.filter(sequence__gt=sequence).order_by("sequence")
    return [entry.action for entry in entries]


def test_a_pallet_is_made_with_its_lines_and_place(api, hall):
    lines = [line("acid", quantity=0.1)]
    made = api.made("pallets", warehouse=hall.pk, code="P", lines=lines, place={"x_m": 3, "y_m": 4})
    assert made["lines"] == [
        line("acid", quantity="0.1", container_count=None, container_size=None)
    ]
    where = made["whereabouts"]
    assert (where["source"], where["x_m"], where["y_m"], where["stale"]) == ("entered", 3, 4, False)


def test_a_pallet_without_a_place_has_null_whereabouts(api, hall):
    assert api.made("pallets", warehouse=hall.pk, code="P")["whereabouts"] is None


def test_a_bad_line_is_named_and_nothing_is_saved(api, hall):
    lines = [line("acid"), line("base", unit="")]
    last = AuditEntry.objects.first().sequence
    response = api.post("pallets/", {"warehouse": hall.pk, "code": "P", "lines": lines})
    assert response.json() == {"lines": {"1": {"unit": ["An amount needs its unit."]}}}
    assert (Pallet.objects.count(), actions_after(last)) == (0, [])


def test_a_bad_place_is_named_and_nothing_is_saved(api, hall):
    body = {"warehouse": hall.pk, "code": "P", "place": {"x_m": 99, "y_m": 1}}
    assert refused(api.post("pallets/", body)) == ["place"]
    assert not Pallet.objects.exists()


def test_only_the_lines_that_differ_are_audited(api, hall):
    same, changed, dropped, added = map(line, ["acid", "base", "oxidizer", "flammable"])
    pallet = api.made("pallets", warehouse=hall.pk, code="P", lines=[same, changed, dropped])
    last = AuditEntry.objects.first().sequence
    lines = [changed | {"quantity": "5"}, same, added]
    saved = api.patch(f"pallets/{pallet['id']}/", {"lines": lines}).json()
    assert [kept["quantity"] for kept in saved["lines"]] == ["55", "5", "55"]
    assert actions_after(last) == ["palletline.deleted", "palletline.updated", "palletline.created"]


def test_a_patch_without_lines_keeps_them(api, hall):
    pallet = make_pallet(hall, "P")
    assert len(api.patch(f"pallets/{pallet.pk}/", {"code": "Q"}).json()["lines"]) == 1


@pytest.mark.parametrize("lines", [[{"quantity": 1, "unit": "L"}], [{"materail": 1}], [None], {}])
def test_an_incomplete_line_in_a_patch_is_refused(api, hall, lines):
    pallet = make_pallet(hall, "P")
    assert refused(api.patch(f"pallets/{pallet.pk}/", {"lines": lines})) == ["lines"]


def test_each_move_is_answered_and_kept_in_the_history(api, hall):
    pallet = make_pallet(hall, "P")
    slot = Slot.objects.create(warehouse=hall, name="S", x_m=7, y_m=8)
    truck = Vehicle.objects.create(warehouse=hall, name="Truck")
    places = [{"slot": slot.pk}, {"vehicle": truck.pk}, {"x_m": 1, "y_m": 2, "heading_deg": 90}]
    answers = [api.post(f"pallets/{pallet.pk}/place/", place).json() for place in places]
    assert [answer["whereabouts"]["x_m"] for answer in answers] == [7, None, 1]
    assert api.listed("whereabouts-history", "place_name", pallet=pallet.pk) == ["", "Truck", "S"]
    assert api.listed("whereabouts-history", until="2001-01-01T00:00:00Z") == []


@pytest.mark.parametrize("place", [{}, {"x_m": 1}, {"heading_deg": 0}])
def test_half_a_place_is_refused(api, hall, place):
    pallet = make_pallet(hall, "P")
    assert refused(api.post(f"pallets/{pallet.pk}/place/", place)) == ["non_field_errors"]


def test_a_pallet_is_found_by_any_form_of_its_sscc(api, hall):
    pallet = make_pallet(hall, "106141412345678908")
    make_pallet(hall, "Other")
    assert api.listed("pallets", code="(00)106141412345678908") == [pallet.pk]


def test_departed_pallets_can_be_left_out(api, hall):
    make_pallet(hall, "Here")
    make_pallet(hall, "Gone", departed_at="2020-01-01T00:00:00Z")
    assert api.listed("pallets", "code", departed=False) == ["Here"]
    assert api.listed("pallets", "code", departed=True) == ["Gone"]
