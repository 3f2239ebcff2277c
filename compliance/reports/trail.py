"""Entries of the audit trail as a document."""

from datetime import UTC

from django.db.models import QuerySet

from compliance.reports.document import Cell, Document, Facts, Paragraph, Table
from compliance.reports.render import pdf_blocks
from warehouse.audit.wording import action_words
from warehouse.errors import InputError
from warehouse.models import AuditEntry

MAX_ENTRIES = 20_000

# In the order in which they are hashed.
_FIELDS = [
    *("previous_hash", "sequence", "time", "actor", "route", "reason", "action", "warehouse_id"),
    *("object_type", "object_id", "object_name", "before", "after", "hash"),
]
_PRINTED = {
    **{"sequence": "Entry", "time": "Time", "action": "What", "object_name": "Subject"},
    **{"actor": "Who", "reason": "Reason", "hash": "Hash"},
}


def trail(entries: QuerySet[AuditEntry], selection: str, *, printed: bool) -> Document:
    """Oldest first. In print it leaves out the values before and after."""
    most = pdf_blocks.MAX_ROWS if printed else MAX_ENTRIES
    if (count := entries.count()) > most:
        raise InputError(
            f"That is {count:,} entries, and such a file holds {most:,}."
            " Narrow it by days or by entry numbers."
        )
    fields = list(_PRINTED) if printed else _FIELDS
    stored = list(entries.order_by("sequence").values_list(*fields)[:most])
    times = [row[fields.index("time")] for row in stored]
    rows: list[list[Cell]] = [list(row) for row in stored]
    for row, time in zip(rows, times, strict=True):
        if printed:
            row[fields.index("action")] = action_words(str(row[fields.index("action")]))
        else:
            row[fields.index("time")] = time.astimezone(UTC).isoformat(timespec="microseconds")
    note = "Numbers are skipped where an entry is another warehouse's or was not selected."
    return Document(
        "Audit trail",
        [
            Facts([("Entries", len(rows)), ("Selection", selection or "Everything")]),
            Paragraph(note, "muted"),
            Table("Entries", list(_PRINTED.values()) if printed else fields, rows),
        ],
        (min(times), max(times)) if times else None,
        wide=True,
    )
