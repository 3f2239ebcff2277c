import pytest

from tracking.planning.self_survey_sheet import MAX_RANGES, read_ranges
from warehouse.errors import InputError

NAMES = ["A1", "A2", "Süd"]


def read(text, unit="m", encoding="utf-8"):
    return read_ranges(text.encode(encoding), "ranges.csv", NAMES, unit)[0]


@pytest.mark.parametrize(
    ("text", "unit", "range_m"),
    [
        ("from,to,range\nA1,Süd,12.345", "m", 12.345),
        ("from,to,range\na1 , SÜD,10", "ft", 3.048),
        ("From;To;Distance\r\nA1;Süd;12,345\r\n", "m", 12.345),
        ("from\tto\trange (mm)\nA1\tSüd\t12345", "ft", 12.345),
        ("from,to,range,unit\nA1,Süd,10,ft", "m", 3.048),
        ("from,to,range\nA1,Süd,10 ft 6 1/2 in", "m", 3.2131),
    ],
)
@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_a_range_reads_as_it_was_meant(text, unit, range_m, encoding):
    assert read(text, unit, encoding) == [(0, 2, pytest.approx(range_m), 2)]


@pytest.mark.parametrize(
    ("rows", "cause"),
    [
        ("", "no ranges|no rows"),
        ("A1,A1,5", "two different"),
        ("A1,A22,5", "Perhaps 'A2'"),
        ("A1,,5", "empty"),
        ("A1,A2,", "empty"),
        ("A1,A2,-5", "-5"),
        ("A1,A2,nan", "empty"),
        ("A1,A2,12345", "0.3 to 300 m"),
        ("A1,A2,10 ft 14 in", "under 12"),
        pytest.param("A1,A2,5\n" * (MAX_RANGES + 1), "3,?000", id="too many"),
    ],
)
def test_a_bad_row_is_explained(rows, cause):
    with pytest.raises(InputError, match=cause):
        read(f"from,to,range\n{rows}")
