import pytest

from warehouse.errors import InputError
from warehouse.sheets.cells import packing_group
from warehouse.sheets.repairs import RepairableError, cas_number, refuse_dated_fraction


@pytest.mark.parametrize(
    ("check", "text", "repair"),
    [
        *(
            (cas_number, text, "75-05-8")
            for text in ["5/8/1975", "08.05.1975", "8-May-75", "27522"]
        ),
        (cas_number, "1975-05-08T00:00:00", "75-05-8"),
        (cas_number, "6/4/7783", "7783-06-4"),
        *((refuse_dated_fraction, text, "1/8") for text in ["8-Jan", "01-Aug", "2026-01-08"]),
    ],
)
def test_a_date_is_traced_back(check, text, repair):
    with pytest.raises(RepairableError) as caught:
        check(text)
    assert caught.value.repair == repair


@pytest.mark.parametrize("text", ["5/7/1975", "7664-93-8", "Jan"])
def test_no_repair_is_offered_against_the_check_digit(text):
    with pytest.raises(InputError) as caught:
        cas_number(text)
    assert not isinstance(caught.value, RepairableError)


def test_packing_groups():
    typed = ["lll", "PG ll", "i", "111", "2", "Ⅲ", ""]
    assert list(map(packing_group, typed)) == ["III", "II", "I", "III", "II", "III", ""]
    with pytest.raises(InputError, match="not a packing group"):
        packing_group("IV")
