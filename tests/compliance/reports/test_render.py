import csv
import io
from datetime import timedelta
from decimal import Decimal

import openpyxl
import pytest

from compliance.reports import document as doc
from compliance.reports.render import as_file
from compliance.reports.render.page import shown
from tests.compliance.reports.conftest import pdf_pages, utc

STAMP = doc.Stamp('../Hall "A"\r\n<b>', "America/Chicago", utc(7, 1, 12), 41, "ab" * 32, ["Dead."])
FORMULAS = ["=1+1", "+1", "-1", "@SUM(A1)", " =1", "\t=1", "{=1}", "<r>x</r>", "a;=1"]


def document(*rows):
    return doc.Document("Stock", [doc.Table("A/B: [x]", ["Name", "Amount"], rows)])


def test_every_page_of_a_pdf_is_stamped():
    pages = pdf_pages(as_file(document(*[("Acid", 1)] * 120), STAMP, "pdf").content)
    assert len(pages) == 3
    assert "Monitoring is impaired" in pages[0]
    assert "".join(pages).count("Acid") == 120
    for number, text in enumerate(pages, 1):
        assert f"Page {number} of 3" in " ".join(text.split())
        for part in ('Hall "A" <b>', "2026-07-01 07:00:00 CDT", "Chicago", f"41:{'ab' * 32}"):
            assert part in text
        assert "Monitoring was impaired" in text


def test_text_stays_text_in_a_pdf():
    markup = "<font size=99>&amp;<i"
    content = document((markup, 1), (markup * 20, 2), ("Säure 酸", 3), ("Q" * 20_000, 4))
    text = "".join(pdf_pages(as_file(content, STAMP, "pdf").content))
    assert "".join(text.split()).count(markup.replace(" ", "")) == 21
    assert "Säure [U+9178]" in text
    assert text.count("Q") == 20_000


def test_text_stays_text_in_a_drawing():
    plan = doc.Plan("<i>", [doc.Line([(0, 0), (9, 9)], label="<i>")], [doc.Mark(1, 1, "<i>")])
    for block in (plan, doc.Chart("<i>", [doc.Bar("<i>", 0, "<i>")])):
        svg = shown(block, "UTC")["svg"]
        assert "<i>" not in svg
        assert svg.count("&lt;i&gt;") == 3


@pytest.mark.parametrize("text", FORMULAS)
def test_text_stays_text_in_a_workbook(text):
    file = as_file(document((text, Decimal("-1.5"))), STAMP, "xlsx")
    name, amount = openpyxl.load_workbook(io.BytesIO(file.content)).worksheets[1][2]
    assert (name.value, name.data_type, amount.value) == (text, "s", -1.5)


def test_a_csv_has_no_formulas_and_keeps_its_numbers():
    rows = [("=1+1", -1500), ("a;=1", timedelta(hours=30)), (" @x", Decimal("0.004"))]
    file = as_file(document(*rows), STAMP, "csv")
    read = list(csv.reader(io.StringIO(file.content.decode("utf-8-sig"))))
    assert read[1:4] == [["'=1+1", "-1500"], ["a;'=1", "30:00:00"], ["' @x", "0.004"]]
    assert file.name == "hall-a-b-stock-2026-07-01.csv"
