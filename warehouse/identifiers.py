"""One spelling for each pallet code, CAS number and UN number."""

import re

from biip import ParseError
from biip.checksums import gs1_standard_check_digit
from biip.gs1_messages import GS1Message
from epcpy.epc_schemes.sscc import SSCC
from epcpy.utils.common import ConvertException

from warehouse.errors import InputError

_SYMBOLOGY = re.compile(r"^\][A-Za-z][0-9]")
_GS1_SYMBOLOGIES = ("]C1", "]e0", "]d2", "]Q3", "]J1", "]Q1", "]d1")
_SSCC = re.compile(r"(?:SSCC:?)?(?:00)?([0-9]{18})", re.IGNORECASE)
# A run of zeros is how many RFID tags are numbered, and is no company prefix.
_SSCC_AND_MORE = re.compile(r"00(?!0{8})[0-9]{20}.+")
_SSCC_LINK = re.compile(r"https?://\S+/00/([0-9]{18})(?:[/?#]\S*)?", re.IGNORECASE)
_SSCC_URN = re.compile(
    r"urn:epc:(?:id:sscc:|tag:sscc-96:[0-7]\.)([0-9]{6,12})\.([0-9])([0-9]*)", re.IGNORECASE
)
_SSCC_96 = re.compile(r"(?:0x|urn:epc:raw:96\.x)?(31[0-9A-F]{16}0{6})", re.IGNORECASE)


def normal_pallet_code(text: str) -> str:
    """An SSCC, however it was typed or scanned, as its 18 digits. Any other id, trimmed."""
    scanned = text.strip()
    code = _SYMBOLOGY.sub("", scanned).strip()
    if not code:
        raise InputError("The pallet code is empty.")
    is_gs1 = scanned.startswith(_GS1_SYMBOLOGIES) or "\x1d" in text
    digits = _sscc_digits(code) or _sscc_among_fields(code, is_gs1)
    if digits is None:
        return code
    expected = gs1_standard_check_digit(digits[:-1])
    if int(digits[-1]) != expected:
        raise InputError(f"The SSCC {digits} has a wrong check digit: expected {expected}.")
    return digits


def _sscc_digits(code: str) -> str | None:
    if match := _SSCC.fullmatch(re.sub(r"[\s()-]", "", code)) or _SSCC_LINK.fullmatch(code):
        return match[1]
    if match := _SSCC_URN.fullmatch(code):
        payload = match[2] + match[1] + match[3]
        if len(payload) != 17:
            raise InputError(f"{code} has {len(payload)} digits; an SSCC's URN has 17.")
        return f"{payload}{gs1_standard_check_digit(payload)}"
    if match := _SSCC_96.fullmatch(re.sub(r"[\s-]", "", code)):
        try:
            return str(SSCC.from_hex(match[1]).gs1_key())
        except (ConvertException, LookupError) as error:
            raise InputError(f"{code} is not a valid SSCC-96.") from error
    return None


def _sscc_among_fields(code: str, is_gs1: bool) -> str | None:
    """A label's barcode may carry more than the SSCC."""
    try:
        if code.startswith("("):
            message = GS1Message.parse_hri(code)
        elif is_gs1 or _SSCC_AND_MORE.fullmatch(code):
            message = GS1Message.parse(code)
        else:
            return None
    except (ParseError, ValueError):
        first = re.match(r"\(00\)([0-9]{18})\(", code) or (
            re.match(r"00([0-9]{18})", code) if is_gs1 else None
        )
        return first[1] if first else None
    values = {part.ai.ai: part.value for part in message.element_strings}
    if "00" not in values and values.keys() & {"01", "02"}:
        raise InputError("That barcode names the contents. Scan the SSCC, which starts with (00).")
    return values.get("00")


def normal_cas(text: str) -> str:
    """A CAS number as "7664-93-9". Empty stays empty."""
    bare = re.sub(r"^CAS\s*(RN|No\.?|#)?:?", "", text.strip(), flags=re.IGNORECASE)
    bare = re.sub(r"[\u2010-\u2015\u2212]", "-", "".join(bare.split()))
    if not bare:
        return ""
    match = re.fullmatch(r"0*([1-9][0-9]{1,6})-?([0-9]{2})-?([0-9])", bare)
    if not match:
        raise InputError(f"{text!r} is not a CAS number, which looks like 7664-93-9.")
    digits = reversed(match[1] + match[2])
    expected = sum(weight * int(digit) for weight, digit in enumerate(digits, 1)) % 10
    if int(match[3]) != expected:
        raise InputError(f"The CAS number {text.strip()} has a wrong check digit.")
    return "-".join(match.groups())


def normal_un(text: str) -> str:
    """A UN number as "UN1830"; North American and ID numbers keep their prefix."""
    if not text.strip():
        return ""
    match = re.fullmatch(r"(UN|NA|ID)?[\s-]*([0-9]{4})", text.strip().upper())
    if not match:
        raise InputError(f"{text!r} is not a UN number, which looks like UN1830.")
    return f"{match[1] or 'UN'}{match[2]}"
