"""What a statement of the stock cannot vouch for."""

from collections.abc import Sequence

from compliance.reports.document import Paragraph
from compliance.reports.stock import Holding, pallet_count


def doubts(stock: Sequence[Holding]) -> list[Paragraph]:
    if not stock:
        return [
            Paragraph("No stock is recorded, so this says nothing of what is there.", "warning")
        ]
    counts = {
        "with no known place": pallet_count(h for h in stock if h.spot.point_m is None),
        "with a silent tag, shown where last heard": pallet_count(
            h for h in stock if h.spot.silent
        ),
        "of unknown hazard": pallet_count(h for h in stock if not h.hazards),
        "of unknown amount": pallet_count(h for h in stock if h.amount is None),
    }
    found = "; ".join(f"{count:,} {what}" for what, count in counts.items() if count)
    return [Paragraph(f"Pallets in doubt: {found}.", "warning")] if found else []
