import pytest

from warehouse.errors import InputError
from warehouse.identifiers import normal_cas, normal_pallet_code, normal_un

SSCC = "106141411234567897"


@pytest.mark.parametrize(
    "text",
    [
        SSCC,
        f"00{SSCC}",
        " (00) 1 0614141 123456789 7 ",
        f"]C100{SSCC}",
        f"]C100{SSCC}10LOT7",
        f"(00){SSCC}(10)LOT7",
        f"https://id.gs1.org/00/{SSCC}",
        "urn:epc:id:sscc:0614141.1123456789",
    ],
)
def test_every_form_of_an_sscc_is_its_digits(text):
    assert normal_pallet_code(text) == SSCC


@pytest.mark.parametrize("code", ["007", "P-12 a", "(A)1", "0012345"])
def test_other_ids_are_kept(code):
    assert normal_pallet_code(f" {code}\t") == code


@pytest.mark.parametrize("text", ["7664-93-9", "7664939", "CAS 007664\u201393\u20139"])
def test_cas_numbers(text):
    assert normal_cas(text) == "7664-93-9"


@pytest.mark.parametrize("text", ["1830", "un 1830", "UN-1830"])
def test_un_numbers(text):
    assert normal_un(text) == "UN1830"


@pytest.mark.parametrize(
    ("normal", "text", "cause"),
    [
        (normal_pallet_code, "106141411234567890", "check digit"),
        (normal_pallet_code, "(00)106141411234567890(10)A", "check digit"),
        (normal_pallet_code, " ", "empty"),
        (normal_cas, "7664-93-8", "check digit"),
        (normal_cas, "7/9/1975", "not a CAS"),
        (normal_un, "UN183", "not a UN"),
    ],
)
def test_a_wrong_id_is_refused(normal, text, cause):
    with pytest.raises(InputError, match=cause):
        normal(text)
