import csv
import io

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile

from tests.warehouse.pages.browsing import signed_in
from tests.wms.sending import lines, message
from warehouse.models import User

SHEET = """LPN;Bin;Item;Qty;UoM
p1;r-01-1;SOME ACID;832,8;L
P2;R-09-1;Some acid;220;gal
P3;R-03-1;Some base;220;gal
P4;R-04-1;Some acid;100;gal
P4;R-04-1;Some acid;119;gal
=P6;R-06-1;Some acid;220;gal
;R-07-1;;;
"""
EXPECTED = [
    ["missing", "=P6", 7, "R-06-1", "Not in the warehouse"],
    ["unexpected", "P5", None, "Not listed", "R-05-1: Some acid"],
    ["slot", "P2", 3, "R-09-1", "R-02-1"],
    ["material", "P3", 4, "Some base", "Some acid"],
    ["quantity", "P4", 5, "100 gal + 119 gal of Some acid", "220 gal of Some acid"],
]


@pytest.fixture
def upload(wms):
    receipts = (message(0, f"P{n}", lines=lines(), slot=f"R-0{n}-1") for n in range(1, 6))
    wms.send("receipts", *receipts)
    path = f"{wms.base}reconciliation/"
    return lambda text, query="": wms.api.post(path + query, text, content_type="text/csv")


def test_each_kind_of_difference_is_found(upload):
    result = upload(SHEET).json()
    assert [list(difference.values()) for difference in result["differences"]] == EXPECTED
    assert (result["agreeing"], result["sequence"]) == (1, 5)


def test_the_export_holds_no_formula(upload):
    rows = list(csv.reader(io.StringIO(upload(SHEET, "?export=csv").content.decode("utf-8-sig"))))
    assert rows[1] == ["Missing", "'=P6", "7", "R-06-1", "Not in the warehouse"]


def test_what_was_not_compared_is_said(upload):
    result = upload("pallet,slot\nP1,R-01-1\n").json()
    assert result["notes"] == ["Not compared, for lack of a column: material, quantity."]


def test_a_bad_row_is_named(upload):
    assert "row 3, column 'Qty'" in upload(SHEET.replace("220", "lots", 1)).text
    assert "Rows 5 and 6" in upload(SHEET.replace("R-04-1", "R-11-1", 1)).text


def test_the_page_shows_and_exports(upload, hall):
    def post(**values):
        file = SimpleUploadedFile("stock.csv", SHEET.encode())
        return client.post(f"/w/{hall.pk}/reconciliation/", {"file": file, **values})

    client = signed_in(User.objects.get())
    assert "100 gal + 119 gal of Some acid" in post().text
    assert post(export="xlsx").content.startswith(b"PK")
