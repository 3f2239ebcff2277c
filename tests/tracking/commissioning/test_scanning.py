import pytest
from django.urls import reverse
from django.utils import timezone

from tests import factories as make
from tracking.models import Tag, TagBinding
from warehouse.models import AuditEntry

SSCC, MAC = "106141411234567897", "AA:BB:CC:00:11:22"


@pytest.fixture
def scan(hall, admin):
    make.make_pallet(hall, SSCC)
    Tag.objects.create(warehouse=hall, name=MAC)

    def each_of(*codes):
        url = reverse("tagbinding-scan", args=[hall.pk])
        for code in codes:
            response = admin.post(url, {"code": code}, follow=True)
            url = response.wsgi_request.get_full_path()
        return response.text

    return each_of


def bound():
    return list(TagBinding.objects.filter(end=None).values_list("tag__name", "pallet__code"))


@pytest.mark.parametrize(
    "codes",
    [(MAC, f"]C100{SSCC}"), (f"(00) {SSCC}", "]Q1aabbcc001122"), (MAC, "misread", SSCC)],
)
def test_either_order_and_any_spelling(scan, codes):
    assert f"Tag {MAC} is now on pallet {SSCC}" in scan(*codes)
    assert bound() == [(MAC, SSCC)]


def test_earlier_bindings_of_both_end_and_are_told(hall, scan):
    make.bind_tag(hall.pallets.get(), "Old")
    make.bind_tag(make.make_pallet(hall, "Bare"), "Moved")
    page = scan("moved", SSCC)
    assert "came off pallet Bare, which now has no tag" in page
    assert "replaces tag Old" in page
    assert bound() == [("Moved", SSCC)]
    trail = list(AuditEntry.objects.values_list("action", "actor")[:3])
    assert trail == [("tagbinding.created", "kim"), *[("tagbinding.updated", "kim")] * 2]
    assert "Nothing changed" in scan(SSCC, "Moved")


def test_what_cannot_be_bound_is_explained(hall, scan):
    make.make_pallet(hall, "Gone", departed_at=timezone.now())
    make.make_pallet(make.make_warehouse("Other"), "Theirs")
    assert "wrong check digit" in scan(MAC, SSCC[:-1] + "0")
    assert "has left the warehouse" in scan(MAC, "Gone")
    assert "No tag or pallet" in scan(MAC, "Theirs")
    assert bound() == []


def test_a_code_that_names_both_is_not_guessed(hall, scan):
    make.make_pallet(hall, "7")
    Tag.objects.create(warehouse=hall, name="7")
    assert "names both" in scan("7")
    scan(MAC, "7")
    scan(SSCC, "7")
    assert sorted(bound()) == [("7", SSCC), (MAC, "7")]
