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


@pytest.mark.parametrize(
    "text",
    [
        "]C100395212340000123454",
        "00395212340000123454\r\n",
        "]d200395212340000123454",
        "]C000395212340000123454",
        "0039521234000012345410L77",
        "]d20039521234000012345410L77\x1d3748",
        "]d20039521234000012345410LOT77WITHITSSEPARATORLOST3748",
        "]C1020952123400001310L77\x1d00395212340000123454",
        "31D6452148B2D08E39000000",
        "0x31d6452148b2d08e39000000",
        "31D6 4521 48B2 D08E 3900 0000",
        "urn:epc:id:sscc:9521234.3000012345",
        "urn:epc:tag:sscc-96:6.9521234.3000012345",
    ],
)
def test_barcodes_and_rfid_give_the_same_pallet(text):
    assert normal_pallet_code(text) == "395212340000123454"


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("]C100395212340000123455", "check digit"),
        ("0039521234000012345510L77", "check digit"),
        ("]C1020952123400001310L77\x1d3748", "names the contents"),
        ("]C1020952123400001310L773748", "names the contents"),
        ("31DE452148B2D08E39000000", "not a valid SSCC-96"),
        ("31D7FFFFFFFFFFFFFF000000", "not a valid SSCC-96"),
        ("]C1", "empty"),
    ],
)
def test_a_label_that_names_no_pallet_is_refused(text, cause):
    with pytest.raises(InputError, match=cause):
        normal_pallet_code(text)


@pytest.mark.parametrize("code", ["P-12", "E28011700000020A1B2C3D4E", "000000000000000000001012"])
def test_an_own_id_is_the_same_with_a_symbology_prefix(code):
    assert normal_pallet_code(f"]C0{code}\r") == normal_pallet_code(code) == code
