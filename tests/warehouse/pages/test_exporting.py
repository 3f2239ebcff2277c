import csv
import io
from datetime import UTC, datetime

import openpyxl
import pytest
from django.urls import reverse

from palletwatch import pages
from tests import factories as make
from tests.palletwatch.furnishing import stock
from tests.warehouse.pages.browsing import signed_in
from warehouse import tokens
from warehouse.models import ApiToken, Destination, Slot
from warehouse.pages import exporting

pytestmark = pytest.mark.django_db


@pytest.fixture
def hall():
    return make.make_warehouse(units="us", time_zone="America/Chicago")


@pytest.fixture
def root():
    return make.make_user("root", is_superuser=True)


@pytest.fixture
def get(hall, root):
    client = signed_in(root)
    return lambda name, **query: client.get(reverse(name, args=[hall.pk]), query, follow=True)


def csv_rows(response):
    return list(csv.reader(io.StringIO(response.content.decode("utf-8-sig"))))


def sheet(response):
    return openpyxl.load_workbook(io.BytesIO(response.content)).worksheets[0]


def test_every_page_of_the_filtered_sorted_list_in_the_warehouses_units(hall, get):
    for number in range(1, 53):
        Slot.objects.create(warehouse=hall, name=f"A{number}", x_m=number * 0.3048, y_m=3.048)
    Slot.objects.create(warehouse=hall, name="B", x_m=30, y_m=3)
    query = {"q": "A", "sort": "-x_m", "page": 2}
    header, *rows = csv_rows(get("slot-list", format="csv", **query))
    x = header.index("Centre x (ft)")
    assert [(row[0], row[x]) for row in rows] == [(f"A{n}", str(n)) for n in range(52, 0, -1)]
    cells = list(sheet(get("slot-list", format="xlsx", **query)).values)
    assert [row[x] for row in cells] == ["Centre x (ft)", *range(52, 0, -1)]


def test_times_are_the_warehouses(hall, get):
    make.bind_tag(make.make_pallet(hall, "P"), "T", start=datetime(2020, 7, 1, 3, tzinfo=UTC))
    assert csv_rows(get("tagbinding-list", format="csv"))[1][3] == "2020-06-30 22:00:00-05:00"
    local = sheet(get("tagbinding-list", format="xlsx"))["D2"].value
    assert local.isoformat() == "2020-06-30T22:00:00"


@pytest.mark.parametrize(
    ("code", "in_csv"),
    [
        ("=1+1", "'=1+1"),
        ("395212340000123454", "'395212340000123454"),
        ("007", "'007"),
        ('<b>&amp; "é"', '<b>&amp; "é"'),
    ],
)
def test_users_text_stays_text(hall, get, code, in_csv):
    make.make_pallet(hall, code, at=(5, 5))
    for name, column in (("pallet-list", 0), ("stockevent-list", 3)):
        assert csv_rows(get(name, format="csv"))[1][column] == in_csv
        cell = sheet(get(name, format="xlsx")).cell(2, column + 1)
        assert (cell.value, cell.data_type) == (code, "s")


def test_a_file_is_never_cut_short_or_less_filtered_than_asked(hall, get, monkeypatch):
    monkeypatch.setattr(exporting, "MAX_EXPORT_ROWS", 1)
    make.make_pallet(hall, "P1"), make.make_pallet(hall, "P2")
    assert "2 rows match, and a file holds at most 1." in get("pallet-list", format="csv").text
    assert "filter below is not valid" in get("pallet-list", format="csv", presence="x").text
    assert len(csv_rows(get("pallet-list", format="csv", q="P2"))) == 2


def test_every_list_exports_without_markup_or_secrets(root):
    hall, client = make.make_warehouse(), signed_in(root)
    stock(hall, 0)
    token = ApiToken(user=root, name="WMS")
    hook = {"kind": "webhook", "webhook_url": "https://wms.example/hook/in-the-path"}
    hook = Destination.objects.create(warehouse=hall, name="Hook", signing_key="s" * 32, **hook)
    secrets = [tokens.issue(token), token.digest, "in-the-path", hook.signing_key, "md5$"]
    for route in pages.urlpatterns:
        name = getattr(route, "name", None) or ""
        if name.endswith("-list") and name not in ("pack-list", "auditentry-list"):
            url = reverse(name, args=[hall.pk] * len(route.pattern.converters))
            assert "format=xlsx" in client.get(url).text, name
            text = client.get(url, {"format": "csv"}).content.decode()
            assert not [x for x in [*secrets, "href=", "<span", "&lt;"] if x in text], name
            assert sheet(client.get(url, {"format": "xlsx"})).max_row > 1, name
