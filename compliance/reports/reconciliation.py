"""A reconciliation as a document."""

from collections import Counter

from compliance.reports.document import Block, Document, Facts, Paragraph, Table
from warehouse.wms.reconciling import KINDS, Reconciliation


def document_of(result: Reconciliation) -> Document:
    counts = Counter(difference.kind for difference in result.differences)
    facts = [
        ("Pallets that agree", result.agreeing),
        *((label, counts[kind]) for kind, label in KINDS.items()),
        ("Stock as of event", result.sequence),
    ]
    rows = [(KINDS[kind], *rest) for kind, *rest in result.differences]
    columns = ["Difference", "Pallet", "Row", "The list says", "Observed"]
    blocks: list[Block] = [
        *(Paragraph(note, "warning") for note in result.notes),
        Facts(facts),
        Table("Differences", columns, rows, "The list agrees with what was observed."),
    ]
    return Document("Reconciliation", blocks, wide=True)
