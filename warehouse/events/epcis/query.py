"""One page of the answer to a SimpleEventQuery."""

import re
from collections.abc import Mapping
from operator import attrgetter

from django.db.models import Q, QuerySet

from warehouse.errors import InputError
from warehouse.events.epcis.conditions import OF_DECLARATION, OF_EVENT, OF_RECORD, Condition
from warehouse.events.epcis.document import Entry, Kind
from warehouse.events.recording import last_sequence
from warehouse.models import StockEvent

DEFAULT_PER_PAGE = 30
MAX_PER_PAGE = 1000

CHOICES = {  # the first is the default
    "EXISTS_errorDeclaration": ["false", "true"],
    "orderBy": ["recordTime", "eventTime"],
    "orderDirection": ["ASC", "DESC"],
}
PARAMETERS = [*OF_EVENT, *OF_RECORD, *OF_DECLARATION, *CHOICES, "perPage", "nextPageToken"]


def page_of(rows: QuerySet[StockEvent], asked: Mapping[str, str]) -> tuple[list[Entry], str]:
    """The entries, and the token of the next page if there is one."""
    if unknown := asked.keys() - PARAMETERS:
        raise InputError(f"{min(unknown)}: no such parameter. Use {', '.join(PARAMETERS)}.")
    size = _per_page(asked.get("perPage", str(DEFAULT_PER_PAGE)))
    field = "occurred_at" if _choice(asked, "orderBy") == "eventTime" else "recorded_at"
    # The standard's default: oldest first has to be asked for once an order is.
    is_falling = _choice(asked, "orderDirection", "DESC" if "orderBy" in asked else "") == "DESC"
    start = _start(rows, asked["nextPageToken"], field) if "nextPageToken" in asked else None

    said = rows.exclude(kind=Kind.RETRACTION).filter(*_conditions(asked, OF_EVENT))
    # Both queries below must see the same book, or a correction could come without its declaration.
    recorded = Q(*_conditions(asked, OF_RECORD), pk__lte=last_sequence())
    of_declaration = _conditions(asked, OF_DECLARATION)
    sources = {False: rows.filter(recorded, *of_declaration, corrects__in=said.values("pk"))}
    if _choice(asked, "EXISTS_errorDeclaration") == "false" and not of_declaration:
        sources[True] = said.filter(recorded)

    entries = []
    for is_new, source in sources.items():
        path = _time_path(field, is_new)
        if start:
            source = source.filter(_beyond(start, path, is_new, is_falling))
        order = [f"-{path}", "-pk"] if is_falling else [path, "pk"]
        found = source.select_related("corrects").order_by(*order)[: size + 1]
        entries += [_entry(row, field, is_new) for row in found]
    entries.sort(reverse=is_falling)
    if len(entries) <= size:
        return entries, ""
    return entries[:size], f"{entries[size - 1].sequence}-{entries[size - 1].is_new:d}"


def _conditions(asked: Mapping[str, str], known: Mapping[str, Condition]) -> list[Q]:
    conditions = []
    for name in sorted(asked.keys() & known.keys()):
        try:
            conditions.append(known[name](asked[name]))
        except InputError as error:
            raise InputError(f"{name}: {error}") from None
    return conditions


def _choice(asked: Mapping[str, str], name: str, default: str = "") -> str:
    value = asked.get(name, default or CHOICES[name][0])
    if value not in CHOICES[name]:
        raise InputError(f"{name}: give {' or '.join(CHOICES[name])}.")
    return value


def _per_page(text: str) -> int:
    if not re.fullmatch("[1-9][0-9]{0,17}", text):
        raise InputError("perPage: give a whole number, from 1.")
    return min(int(text), MAX_PER_PAGE)


def _time_path(field: str, is_new: bool) -> str:
    return "corrects__occurred_at" if field == "occurred_at" and not is_new else field


def _entry(row: StockEvent, field: str, is_new: bool) -> Entry:
    time = attrgetter(_time_path(field, is_new).replace("__", "."))(row)
    return Entry(time, row.sequence, is_new, row)


def _start(rows: QuerySet[StockEvent], token: str, field: str) -> Entry:
    if match := re.fullmatch("([0-9]{1,18})-([01])", token):
        row, is_new = rows.filter(pk=match[1]).first(), match[2] == "1"
        if row and (is_new or row.corrects_id):
            return _entry(row, field, is_new)
    raise InputError("nextPageToken: take it from the Link header of the page before.")


def _beyond(start: Entry, path: str, is_new: bool, is_falling: bool) -> Q:
    past = "lt" if is_falling else "gt"
    shares_row = is_new < start.is_new if is_falling else is_new > start.is_new
    tied = {path: start.time, f"pk__{past}{'e' if shares_row else ''}": start.sequence}
    return Q(**{f"{path}__{past}": start.time}) | Q(**tied)
