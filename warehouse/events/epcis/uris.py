"""The URIs of pallets, places and events, and the events that a URI in a query stands for."""

import re
import uuid
from urllib.parse import quote, unquote

from django.db.models import Q

from warehouse.errors import InputError
from warehouse.identifiers import normal_pallet_code
from warehouse.models import StockEvent

OWN = "urn:palletwatch:"
NOTHING = Q(pk__in=[])

_SSCC = "[0-9]{18}"
_OWN_URI = re.compile(rf"{OWN}(pallet|slot|warehouse):([0-9]{{1,18}})(?::(.+))?")
_SSCC_PATTERN = re.compile(r"urn:epc:idpat:sscc:(\*|[0-9]{6,12})\.\*")


def of_pallet(event: StockEvent) -> str:
    """A Digital Link, unlike an EPC URN, does not need the length of the company prefix."""
    if re.fullmatch(_SSCC, event.pallet_code):
        return f"https://id.gs1.org/00/{event.pallet_code}"
    return f"{OWN}pallet:{event.warehouse_id}:{quote(event.pallet_code, safe='')}"


def of_warehouse(event: StockEvent) -> str:
    return f"{OWN}warehouse:{event.warehouse_id}"


def of_place(event: StockEvent) -> str:
    if not event.slot_name:
        return of_warehouse(event)
    return f"{OWN}slot:{event.warehouse_id}:{quote(event.slot_name, safe='')}"


def with_pallet(uri: str) -> Q:
    if match := _SSCC_PATTERN.fullmatch(uri):
        prefix = match[1].strip("*")
        return Q(pallet_code__regex=f"^[0-9]{prefix}[0-9]{{{17 - len(prefix)}}}$")
    if own := _own(uri, "pallet"):
        return Q(warehouse_id=own[0], pallet_code=own[1])
    code = normal_pallet_code(uri.replace(":idpat:", ":id:"))
    if not re.fullmatch(_SSCC, code) and ":" not in uri:
        raise InputError("Give a pallet's URI, as in an event's epcList.")
    return Q(pallet_code=code) if re.fullmatch(_SSCC, code) else NOTHING


def read_at(uri: str) -> Q:
    own = _own(uri, "slot") or _own(uri, "warehouse")
    return Q(warehouse_id=own[0], slot_name=own[1]) if own else NOTHING


def left_at(uri: str) -> Q:
    """A retrieval leaves its pallet in the warehouse at large."""
    stored = read_at(uri) & Q(kind=StockEvent.Kind.STORAGE)
    own = _own(uri, "warehouse")
    return stored | Q(warehouse_id=own[0], kind=StockEvent.Kind.RETRIEVAL) if own else stored


def with_id(uri: str) -> Q:
    try:
        return Q(uid=uuid.UUID(uri))
    except ValueError:
        return NOTHING


def _own(uri: str, kind: str) -> tuple[int, str] | None:
    match = _OWN_URI.fullmatch(uri)
    if not match or match[1] != kind or (kind == "warehouse") == bool(match[3]):
        return None
    name = unquote(match[3] or "")
    return None if "\0" in name else (int(match[2]), name)
