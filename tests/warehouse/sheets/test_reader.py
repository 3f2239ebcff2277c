import io
import math
import zipfile

import openpyxl
import pytest

from warehouse.errors import InputError
from warehouse.sheets import read_table, workbook

CLEAN = "tag,range\nCafé,1.5\n007,1234.25\n"


def read(data, **options):
    data = data.encode() if isinstance(data, str) else data
    columns = {"tag": ["tag id"], "range": ["distance"]}
    return read_table(data, name="f", columns=columns, required=columns, **options)


def xlsx(**sheets):
    book = openpyxl.Workbook()
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    book.save(file := io.BytesIO())
    return file.getvalue()


@pytest.mark.parametrize(
    "data",
    [
        *(CLEAN.encode(name) for name in ("utf-8-sig", "utf-16", "utf-16-be", "utf-32", "cp1252")),
        CLEAN.replace("\n", "\r"),
        CLEAN.replace(",", "\t"),
        f"```csv\n{CLEAN}```\n",
        CLEAN.replace("1.5", "\uff11\uff0e\uff15"),
        "sep=;\r\ntag;range\r\nCafé;1,5\r\n007;1.234,25\r\n",
        'Ranges, "north" hall\n\n,TAG ID,,Distance (m),\n,Café ,,1.5,\n,,,,\n,007,,"1,234.25",\n',
        'tag, range\n"Café" , 1.5\ntag, range\n007, 1 234.25\n',
        xlsx(Notes=[["Hi"]], Data=[["Title"], ["tag", "range"], ["Café", 1.5], ["007", 1234.25]]),
    ],
    ids=range(13),
)
def test_a_saved_file_reads_like_a_clean_one(data):
    table = read(data)
    assert table.texts("tag") == ["Café", "007"]
    assert list(table.floats("range")) == [1.5, 1234.25]


@pytest.mark.parametrize(
    ("data", "value"),
    [
        ("tag,range\na,1.234", 1.234),
        ("tag;range\na;1.234\nb;0.5", 1.234),
        ("tag;range\na;1.234\nb;0,5", 1234),
        ("tag;range\na;1,234\nb;0,5", 1.234),
        ('tag,range\na,"1,234"\nb,0.5', 1234),
        (xlsx(S=[["tag", "range"], ["a", 1.234], ["b", "0,5"]]), 1.234),
    ],
    ids=range(6),
)
def test_the_rest_of_the_file_settles_a_number(data, value):
    assert read(data).floats("range")[0] == value


@pytest.mark.parametrize(
    "data", ['tag,range\na,"1,500"', "tag;range\na;1.500", "tag;range\na;1,500\nb;0.5\nc;0,5"]
)
def test_an_ambiguous_number_is_refused_even_when_lenient(data):
    with pytest.raises(InputError, match=r"f, row 2, column 'range': '1.500' could mean"):
        read(data).floats("range", lenient=True)


@pytest.mark.parametrize("cell", ["inf", "1e999", "1_0", "1.2.3", "x"])
def test_what_is_no_number_is_named_by_its_row(cell):
    table = read(f"Title\ntag,range\n\na,1\nb,{cell}")
    with pytest.raises(InputError, match="row 5, column 'range'"):
        table.floats("range")
    assert math.isnan(table.floats("range", lenient=True)[1])


@pytest.mark.parametrize(
    ("tag", "encoding"), [("Серная кислота", "cp1251"), ("氢氧化钠溶液", "gbk")]
)
def test_other_code_pages_are_read_and_noted(tag, encoding):
    table = read(f"tag,range\n{tag},1".encode(encoding))
    assert table.texts("tag") == [tag]
    assert "not Unicode" in table.notes[0]


def test_one_damaged_byte_spoils_no_other_cell():
    table = read(CLEAN.encode() + b"a\xff,1")
    assert table.texts("tag") == ["Café", "007", "a\ufffd"]
    assert "1 damaged" in table.notes[0]


def test_placeholders_are_empty_but_sodium_is_not():
    assert read("tag,range\nN/A,1\n-,1\nNa,1").texts("tag") == ["", "", "Na"]


@pytest.mark.parametrize(
    ("data", "cause"),
    [
        ("", "empty"),
        (b"\x89PNG\r\n\x1a\n\x00\x00\x00\rIHDR", "not CSV"),
        ("tag,other\na,1", "row 1 has no column 'range'"),
        ("tag,range,Range\na,1,2", "2 columns for 'range'"),
        ("tag,range\na,1,5", "row 2 has more cells"),
        ('tag,range\n"a,1\nb,2', "row 2 has a quotation mark"),
        (xlsx(S=[["tag", "range"]])[:500], "not a readable xlsx"),
    ],
    ids=range(7),
)
def test_an_unusable_file_names_the_cause(data, cause):
    with pytest.raises(InputError, match=f"^f: .*{cause}"):
        read(data)


def test_a_second_sheet_of_data_is_not_skipped_silently():
    data = xlsx(A=[["tag", "range"], ["a", 1]], B=[["tag", "range"], ["b", 2]])
    with pytest.raises(InputError, match="'A', 'B'"):
        read(data)
    assert read(data, sheet="B").texts("tag") == ["b"]


@pytest.mark.parametrize("limit", [{"max_rows": 1}, {"max_bytes": 10}])
def test_limits(limit):
    with pytest.raises(InputError, match="limit"):
        read(CLEAN, **limit)


def test_a_workbook_that_unpacks_too_far_is_refused(monkeypatch):
    monkeypatch.setattr(workbook, "MAX_UNPACKED_BYTES", 10**6)
    file = io.BytesIO(xlsx(S=[["tag", "range"], ["a", 1]]))
    with zipfile.ZipFile(file, "a", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("xl/sharedStrings2.xml", bytes(10**6))
    with pytest.raises(InputError, match="unpacks to more"):
        read(file.getvalue())


def test_a_stray_cell_far_away_is_refused():
    book = openpyxl.Workbook()
    book.active["A1"] = book.active["Z1000000"] = "tag"
    book.save(file := io.BytesIO())
    with pytest.raises(InputError, match="span more"):
        read(file.getvalue())
