import pytest

from tests.factories import make_pallet, make_warehouse
from tests.warehouse.api.clients import refused, site_administrator
from warehouse.models import HazardClass, Material


@pytest.fixture
def api(db):
    return site_administrator()


def post_text(api, route, text):
    return api.post(f"{route}/", text, content_type="application/json")


@pytest.mark.parametrize(
    "body", [b"[]", b"null", b"7", b"{", b"\xff\xfe\xfd", b"[" * 100_000], ids=lambda b: b[:5].hex()
)
def test_a_body_that_is_no_object_is_refused(api, body):
    assert refused(post_text(api, "materials", body)) == ["detail"]


@pytest.mark.parametrize(
    ("more", "field"),
    [
        ('"hazard": ["acid"]', "hazard"),
        ('"hazards": ["acid"], "hazards": []', "hazards"),
        ('"hazards": ["acidic"]', "hazards"),
        ('"harmless": "no"', "harmless"),
        ('"id": 7', "id"),
        ('"\\ud800": 1', "\ud800"),
    ],
    ids=["typo", "twice", "class", "type", "read-only", "surrogate"],
)
def test_nothing_in_a_body_is_dropped_or_guessed(api, more, field):
    assert refused(post_text(api, "materials", f'{{"name": "M", {more}}}')) == [field]
    assert not Material.objects.exists()


@pytest.mark.parametrize(
    "time", ["0001-01-01T00:00:00+14:00", "9999-12-31T23:59:59-14:00", "2020-01-01T08:00", "soon"]
)
def test_an_unusable_time_is_refused_in_a_body_and_in_a_filter(api, time):
    pallet = make_pallet(make_warehouse(), "P")
    assert refused(api.patch(f"pallets/{pallet.pk}/", {"departed_at": time})) == ["departed_at"]
    assert refused(api.get("audit/", {"since": time})) == ["since"]


@pytest.mark.parametrize(
    "query",
    [
        "cursor=x",
        "cursor=-1",
        f"cursor={10**30}",
        "limit=0",
        "limit=1001",
        "active=maybe",
        "active=",
        "actve=true",
        "state=shut",
        "kind=%00",
        "rule=1.5",
        f"rule={10**30}",
        "rule=1&rule=2",
        "warehouse=99",
    ],
)
def test_an_unusable_query_is_refused(api, query):
    assert refused(api.get(f"alarms/?{query}")) == [query.partition("=")[0]]


@pytest.mark.parametrize("path", [f"pallets/{10**30}/", f"warehouses/{10**30}/status/", "pallets"])
def test_a_path_to_nothing_is_a_404_in_json(api, path):
    response = api.get(path)
    assert (response.status_code, list(response.json())) == (404, ["detail"])


def test_too_long_a_reason_is_refused(api):
    response = api.post("materials/", {"name": "M"}, headers={"X-Audit-Reason": "x" * 1001})
    assert refused(response) == ["X-Audit-Reason"]


def test_what_is_in_use_cannot_be_deleted(api):
    material = make_pallet(make_warehouse(), "P").lines.get().material
    response = api.delete(f"materials/{material.pk}/")
    assert response.status_code == 409
    assert response.json() == {"detail": "Some acid is in use by pallet lines."}


def test_a_standard_class_cannot_be_deleted(api):
    acid = HazardClass.objects.get(code="acid")
    assert api.delete(f"hazard-classes/{acid.pk}/").status_code == 409


@pytest.mark.parametrize(
    "value",
    ["NaN", "-Infinity", "1e999", "9" * 5000, r'"\u0000"', r'"\ud800"', "[" * 50 + "]" * 50],
    ids=lambda value: value[:9],
)
def test_what_cannot_be_stored_is_named_even_in_free_form_settings(api, value):
    response = post_text(api, "rules", f'{{"settings": {{"limit": {value}}}}}')
    assert refused(response) == ["settings"]
    assert list(response.json()["settings"]) == ["limit"]
