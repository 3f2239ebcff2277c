"""Checking that the audit trail is whole."""

from dataclasses import dataclass

from django.db import connection

from warehouse.audit import guards
from warehouse.models import AuditEntry, AuditHead
from warehouse.models.audit import FIRST_PREVIOUS_HASH


@dataclass(frozen=True)
class Verdict:
    entries: int  # how many were found good
    head_hash: str  # of the last good one
    problem: str = ""  # names the first bad entry; empty if the trail is whole


def verify() -> Verdict:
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
