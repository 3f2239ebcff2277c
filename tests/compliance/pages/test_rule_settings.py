import pytest

from tests.factories import make_user, make_warehouse
from tests.warehouse.pages.browsing import send, signed_in
from warehouse.pages.display import url_of

pytestmark = pytest.mark.django_db


@pytest.fixture
def hall():
    hall = make_warehouse()
    hall.zones.create(name="<b>Dock", outline_m=[[0, 0], [9, 0], [9, 9]])
    return hall


@pytest.fixture
def officer(hall):
    return signed_in(make_user("olga", hall, "officer"))


def rows(*pairs):
    return {
        f"setting_pairs-{3 * row}-{column}": value
        for row, pair in enumerate(pairs)
        for column, value in zip(("first", "second", "distance"), pair, strict=True)
    }


def save(officer, url, **typed):
    asked = send(officer, url, **typed)
    if asked.context and "digest" in asked.context:
        return send(officer, url, confirmed=asked.context["digest"], **typed)
    return asked


def add(officer, hall, kind, **typed):
    return save(officer, f"/w/{hall.pk}/rules/add/?kind={kind}", name="New", **typed)


def test_a_matrix_is_typed_as_rows_and_survives_an_edit(hall, officer):
    add(officer, hall, "matrix", **rows(("acid", "base", "20"), ("acid", "toxic", "7.5")))
    save(officer, url_of(hall.rules.get(name="New"), "edit"), name="Edited")
    rule = hall.rules.get(name="Edited")
    assert rule.settings["pairs"] == [
        {"first": "acid", "second": "base", "distance": "20"},
        {"first": "acid", "second": "toxic", "distance": "7.5"},
    ]
    assert "<div>Least distance: 7.5</div>" in officer.get(url_of(rule)).text


@pytest.mark.parametrize(
    ("second_row", "problem"),
    [
        (("acid", "", "5"), "Row 2, Away from: This field is required."),
        (("acid", "toxic", "-5"), "Row 2, Least distance: Input should be greater"),
        (("base", "acid", "5"), "Rows 1 and 2 both pair base with acid."),
    ],
)
def test_a_bad_row_is_named_and_nothing_typed_is_lost(hall, officer, second_row, problem):
    page = add(officer, hall, "matrix", **rows(("acid", "base", "21.5"), second_row)).text
    assert problem in page
    assert 'value="21.5"' in page
    assert not hall.rules.filter(name="New").exists()


def test_zones_and_classes_are_ticked(hall, officer):
    add(officer, hall, "zoning", setting_zones=["<b>Dock"], setting_hazards=["acid", "base"])
    rule = hall.rules.get(name="New")
    assert (rule.settings["zones"], rule.settings["hazards"]) == (["<b>Dock"], ["acid", "base"])
    assert "<b>Dock" not in officer.get(url_of(rule)).text + officer.get(url_of(rule, "edit")).text


def test_an_edit_does_not_drop_a_zone_that_is_gone(hall, officer):
    settings = {"hazard": "acid", "limit": 5, "zone": "Quay"}
    rule = hall.rules.create(name="Quay acid", plugin="quantity", settings=settings)
    assert "Quay (not found)" in officer.get(url_of(rule, "edit")).text
    save(officer, url_of(rule, "edit"), name="Edited")
    assert hall.rules.get(name="Edited").settings["zone"] == "Quay"
