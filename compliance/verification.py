"""Checking that the audit trail is whole."""

import re
from dataclasses import dataclass, replace

from django.db import connection

from warehouse.audit import guards
from warehouse.errors import InputError
from warehouse.models import AuditEntry, AuditHead
from warehouse.models.audit import FIRST_PREVIOUS_HASH


@dataclass(frozen=True)
class Verdict:
    entries: int  # how many were found good
    head_hash: str  # of the last good one
    problem: str = ""  # names the first bad entry; empty if the trail is whole


@dataclass(frozen=True)
class KeptHead:
    """Where the trail once ended, from a record kept outside the database."""

    sequence: int | None
    hash: str

    @classmethod
    def parse(cls, text: str) -> "KeptHead":
        """As a report prints it. The entry's number may be left out."""
        compact = "".join(text.lower().split()).removeprefix("audittrailhead")
        found = re.fullmatch(r"(?:([0-9]{1,18}):)?([0-9a-f]{64})", compact)
        if not found:
            raise InputError(
                "A head is an entry's number, a colon and a hash of 64 characters (0-9, a-f),"
                " as at the foot of a report."
            )
        return cls(int(found[1]) if found[1] else None, found[2])


def verify(kept: KeptHead | None = None) -> Verdict:
    verdict = _verify_chain()
    if kept is None or verdict.problem:
        return verdict
    return replace(verdict, problem=_departure(kept, verdict.entries))


def _departure(kept: KeptHead, count: int) -> str:
    """The chain is known to hold, so a matching hash vouches for every entry before it."""
    match = AuditEntry.objects.filter(hash=kept.hash).first()
    if match and kept.sequence in (None, match.sequence):
        return ""
    if match:
        return f"That hash is entry {match.sequence}'s, not entry {kept.sequence}'s."
    if kept.sequence is None:
        return "No entry has that hash: the trail was cut short or rewritten, or it is mistyped."
    if kept.sequence > count:
        return (
            f"The trail was cut short: it ends at entry {count}, but had reached {kept.sequence}."
        )
    return f"Entry {kept.sequence} has another hash: the trail was rewritten, or it is mistyped."


def _verify_chain() -> Verdict:
    head = AuditHead.objects.first()
    count, previous_hash = 0, FIRST_PREVIOUS_HASH
    # Entries may be appended while this runs, so the head read above need not be the last.
    for entry in AuditEntry.objects.order_by("sequence").iterator():
        if problem := _fault(entry, count + 1, previous_hash, head):
            return Verdict(count, previous_hash, problem)
        count, previous_hash = entry.sequence, entry.hash

    problem = ""
    if head is None:
        problem = "The record of where the trail ends is missing."
    elif count < head.sequence:
        problem = f"Entry {count + 1} is missing: the trail should end at {head.sequence}."
    elif count > (end := AuditHead.objects.get().sequence):
        problem = f"Entry {end + 1} lies beyond the recorded end of the trail."
    elif absent := guards.missing(connection):
        problem = f"The chain holds, but its guard is gone: trigger {', '.join(absent)}."
    elif absent := guards.missing(connection, guards.EVENTS):
        problem = f"The chain holds, but stock events are unguarded: trigger {', '.join(absent)}."
    return Verdict(count, previous_hash, problem)


def _fault(entry: AuditEntry, expected: int, previous_hash: str, head: AuditHead | None) -> str:
    if entry.sequence > expected:
        return f"Entry {expected} is missing: the next one is {entry.sequence}."
    if entry.sequence < expected or entry.previous_hash != previous_hash:
        return f"Entry {entry.sequence} is out of order, or the one before it was rewritten."
    try:
        is_intact = entry.hash == entry.computed_hash()
    except (AttributeError, TypeError):  # SQLite lets any column hold a value of any type
        is_intact = False
    if not is_intact or (head and head.sequence == entry.sequence and head.hash != entry.hash):
        return f"Entry {entry.sequence} was altered."
    return ""
