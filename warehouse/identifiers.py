"""One spelling for each pallet code, CAS number and UN number."""

import re

from biip import ParseError
from biip.checksums import gs1_standard_check_digit
from biip.gs1_messages import GS1Message

from warehouse.errors import InputError

_SCANNER_PREFIX = re.compile(r"^\](C1|e0|d2|Q3|J1|Q1|d1)")
_SSCC = re.compile(r"(?:SSCC:?)?(?:00)?([0-9]{18})", re.IGNORECASE)
_SSCC_LINK = re.compile(r"https?://\S+/00/([0-9]{18})(?:[/?#]\S*)?", re.IGNORECASE)
_SSCC_URN = re.compile(r"urn:epc:id:sscc:([0-9]{6,12})\.([0-9])([0-9]*)", re.IGNORECASE)


def normal_pallet_code(text: str) -> str:
    """An SSCC, however it was typed or scanned, as its 18 digits. Any other id, trimmed."""
    code = text.strip()
    if not code:
        raise InputError("The pallet code is empty.")
    digits = _sscc_digits(code)
    if digits is None:
        return code
    expected = gs1_standard_check_digit(digits[:-1])
    if int(digits[-1]) != expected:
        raise InputError(f"The SSCC {digits} has a wrong check digit: expected {expected}.")
    return digits


def _sscc_digits(code: str) -> str | None:
    bare = _SCANNER_PREFIX.sub("", code).lstrip("\x1d")
    if match := _SSCC.fullmatch(re.sub(r"[\s()-]", "", bare)) or _SSCC_LINK.fullmatch(bare):
        return match[1]
    if match := _SSCC_URN.fullmatch(bare):
        payload = match[2] + match[1] + match[3]
        if len(payload) != 17:
            raise InputError(f"{code} has {len(payload)} digits; an SSCC's URN has 17.")
        return f"{payload}{gs1_standard_check_digit(payload)}"
    # A label's barcode may carry more than the SSCC. Bare digits are left alone as a site's own id.
    try:
        if bare.startswith("("):
            message = GS1Message.parse_hri(bare)
        elif bare != code or "\x1d" in bare:
            message = GS1Message.parse(bare)
        else:
            return None
    except ParseError:
        return None
    return next((part.value for part in message.element_strings if part.ai.ai == "00"), None)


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
