"""The parameters of a SimpleEventQuery that choose events."""

import re
from collections.abc import Callable, Mapping

from django.db.models import Q

from warehouse.api.fields import parse_time
from warehouse.errors import InputError
from warehouse.events.epcis import uris
from warehouse.events.epcis.document import DISPOSITIONS, STEPS, Kind
from warehouse.events.epcis.uris import NOTHING

Condition = Callable[[str], Q]

MAX_VALUES = 100
EVERYTHING = Q(pk__isnull=False)
_VOCABULARY = re.compile(r"^(urn:epcglobal:cbv:\w+:|(https://ref\.gs1\.org/cbv/|cbv:)\w+-)")


def _any(condition: Condition) -> Condition:
    def any_of(text: str) -> Q:
        values = text.split("|")
        if len(values) > MAX_VALUES or not all(values):
            raise InputError(f"Give 1 to {MAX_VALUES} values, joined by |.")
        return Q(*map(condition, values), _connector=Q.OR)

    return any_of


def _time(lookup: str) -> Condition:
    return lambda text: Q(**{lookup: parse_time(text)})


def _always(word: str, *others: str) -> Condition:
    def condition(text: str) -> Q:
        if others and text not in (word, *others):
            raise InputError(f"Give {', '.join(others)} or {word}.")
        return EVERYTHING if text == word else NOTHING

    return _any(condition)


def _kinds(words: Mapping[str, str]) -> Condition:
    return _any(
        lambda text: Q(kind__in=[k for k, w in words.items() if w == _VOCABULARY.sub("", text)])
    )


def _reason(text: str) -> Q:
    retracted = Q(kind=Kind.RETRACTION)
    reasons = {"did_not_occur": retracted, "incorrect_data": ~retracted}
    return reasons.get(_VOCABULARY.sub("", text), NOTHING)


# On what an event says, which a declaration repeats.
OF_EVENT: dict[str, Condition] = {
    "eventType": _always("ObjectEvent"),
    "GE_eventTime": _time("occurred_at__gte"),
    "LT_eventTime": _time("occurred_at__lt"),
    "EQ_action": _always("OBSERVE", "ADD", "DELETE"),
    "EQ_bizStep": _kinds(STEPS),
    "EQ_disposition": _kinds(DISPOSITIONS),
    "EQ_readPoint": _any(uris.read_at),
    "EQ_bizLocation": _any(uris.left_at),
    "EQ_eventID": _any(uris.with_id),
    "MATCH_epc": _any(uris.with_pallet),
    "MATCH_anyEPC": _any(uris.with_pallet),
}
# On the row that an entry comes from.
OF_RECORD: dict[str, Condition] = {
    "GE_recordTime": _time("recorded_at__gte"),
    "LT_recordTime": _time("recorded_at__lt"),
}
# Only declarations meet these.
OF_DECLARATION: dict[str, Condition] = {
    "GE_errorDeclarationTime": _time("recorded_at__gte"),
    "LT_errorDeclarationTime": _time("recorded_at__lt"),
    "EQ_errorReason": _any(_reason),
    "EQ_correctiveEventID": _any(lambda uri: uris.with_id(uri) & ~Q(kind=Kind.RETRACTION)),
}
