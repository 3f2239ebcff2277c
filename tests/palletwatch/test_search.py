import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext
from django.urls import reverse

from tests import factories as make
from tests.warehouse.pages.browsing import signed_in
from warehouse import whereabouts
from warehouse.models import Component, Slot
from warehouse.pages.display import url_of

pytestmark = pytest.mark.django_db
SSCC = "395212340000123454"


@pytest.fixture
def hall():
    return make.make_warehouse()


@pytest.fixture
def search(hall):
    client = signed_in(make.make_user("viewer", hall))
    return lambda text: client.get(reverse("search", args=[hall.pk]), {"q": text})


def test_one_exact_hit_is_opened_however_it_is_written(hall, search):
    pallet, p1 = make.make_pallet(hall, SSCC), make.make_pallet(hall, "P1")
    make.make_pallet(hall, "P10")
    acid = make.make_material("acid", name="Sulfuric acid", cas="7664-93-9", un_number="UN1830")
    scans = [SSCC, f"(00){SSCC}", f"00{SSCC}", f"]C100{SSCC}\r\n", "(00) 3 9521234 000012345 4"]
    for thing, spellings in [
        (pallet, scans),
        (p1, [" p1 "]),
        (acid, ["sulfuric ACID", "7664-93-9", "CAS 7664939", "un 1830"]),
        (Slot.objects.create(warehouse=hall, name="A-01", x_m=5, y_m=5), ["a-01"]),
        (make.bind_tag(pallet, "DW1A2B"), ["dw1a2b"]),
    ]:
        for text in spellings:
            assert search(text).get("Location") == url_of(thing), text


def test_several_exact_hits_and_partial_ones_are_listed(hall, search):
    pure = make.make_material("acid", name="Pure", cas="7664-93-9")
    mixture = make.make_material("acid", name="Battery fluid")
    Component.objects.create(material=mixture, name="Acid", cas="7664-93-9", weight_percent=30)
    pallet = make.make_pallet(hall, SSCC)
    assert all(url_of(each) in search("7664-93-9").text for each in (pure, mixture))
    assert url_of(pallet) in search("123454").text


def test_another_warehouse_is_not_searched(search):
    other = make.make_warehouse("Other")
    make.bind_tag(make.make_pallet(other, "X-1"), "X-2")
    Slot.objects.create(warehouse=other, name="X-3", x_m=5, y_m=5)
    for text in ("X-", "X-1", "X-2", "X-3"):
        assert "Nothing in Hall matches" in search(text).text


def test_bad_input_is_explained_and_stays_text(search):
    assert "wrong check digit: expected 4" in search(SSCC[:-1] + "0").text
    assert "at most 200 characters" in search("x" * 201).text
    assert "Null characters" in search("\0").text
    assert "<b>" not in search('"><b>').text
    assert "Nothing in" not in search("  ").text


def test_more_hits_take_no_more_queries(hall, search):
    def queries_with(numbers):
        for number in numbers:
            pallet = make.make_pallet(hall, f"Z{number}p")
            slot = Slot.objects.create(warehouse=hall, name=f"Z{number}s", x_m=1 + number, y_m=5)
            whereabouts.put_in_slot(pallet, slot)
            make.bind_tag(pallet, f"Z{number}t")
            make.make_material("base", name=f"Z{number}m")
        search("z")
        with CaptureQueriesContext(connection) as queries:
            text = search("z").text
        return len(queries), text

    (few, _), (many, text) = queries_with(range(2)), queries_with(range(2, 22))
    assert many == few
    assert text.count("(first 20)") == 4
