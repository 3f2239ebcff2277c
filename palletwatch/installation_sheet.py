"""The sheet that an installer carries: where each beacon goes."""

from collections.abc import Iterator
from dataclasses import replace

from django.http import HttpResponse
from django.utils.http import content_disposition_header

from compliance.reports.document import Block, Cell, Document, Paragraph, Table
from compliance.reports.render import as_file
from compliance.reports.render.page import MAX_ROWS, shown
from compliance.reports.render.pdf_text import printable
from compliance.reports.report import stamp
from palletwatch.installation_maps import maps
from tracking.layout import drafts
from tracking.layout.document import Installation, Layout
from tracking.pages.beacon_periods import USUAL, chirpers, milliseconds
from tracking.planning.periods import clashing
from warehouse.models import Role
from warehouse.pages.visit import Visit, require
from warehouse.units import UnitSystem

LONGEST_LABEL = 6
MOST_NAMED = 10
_BLANK = "_" * 28


def show(visit: Visit) -> HttpResponse:
    """Anyone may print the published layout. The draft is for administrators."""
    may_edit, asked = visit.has(Role.ADMINISTRATOR), visit.request.GET.get("of")
    require(may_edit or asked != "draft")
    draft = drafts.open_draft(visit.warehouse) if may_edit else None
    revision = draft.revision if draft and asked != "published" else 0
    layout = draft.layout if draft and revision else drafts.published(visit.warehouse)
    sheet = document(layout, revision, visit.units)
    if visit.request.GET.get("format") == "pdf":
        # Monitoring has no bearing on where beacons go.
        file = as_file(sheet, replace(stamp(visit.warehouse), problems=[]), "pdf")
        disposition = content_disposition_header(True, file.name) or ""
        headers = {"Content-Disposition": disposition}
        return HttpResponse(file.content, content_type=file.media_type, headers=headers)
    return visit.render(
        "tracking/installation_sheet.html",
        title=sheet.title,
        blocks=[shown(block, visit.warehouse.time_zone) for block in sheet.blocks],
        of="draft" if revision else "published",
        has_draft=draft and draft.revision,
        may_edit=may_edit,
        lacks_letters=any("[U+" in printable(name) for name in _names(visit, layout)),
    )


def _names(visit: Visit, layout: Layout) -> Iterator[str]:
    yield visit.warehouse.name
    for installation in layout.installations:
        yield installation.name
        yield from (f"{each.name} {each.room}" for each in installation.beacons)


def document(layout: Layout, revision: int, units: UnitSystem) -> Document:
    """`revision` is the draft's, or 0 for the published layout."""
    which = f"draft {revision}" if revision else "published layout"
    blocks: list[Block] = [
        Paragraph(
            "x runs right and y runs up from the origin; height is above the floor. Measure to "
            "the antenna or transducer. Take distances from the table, not off the paper.",
            "muted",
        )
    ]
    if revision:
        text = "This is a draft. Tracking does not use these places until it is published."
        blocks.insert(0, Paragraph(text, "warning"))
    filled = [each for each in layout.installations if each.beacons]
    for installation in filled:
        blocks += _installation(layout, installation, f"{installation.name}, {which}", units)
    if not filled:
        blocks.append(Paragraph("This layout has no beacons."))
    return Document(f"Installation sheet: {which}", blocks)


def _installation(
    layout: Layout, installation: Installation, title: str, units: UnitSystem
) -> Iterator[Block]:
    beacons, unit = installation.beacons, units.length_unit
    labels = names = [each.name for each in beacons]
    if len(set(names)) < len(names) or not all(
        0 < len(name) <= LONGEST_LABEL and name.isascii() for name in names
    ):
        labels = [str(number) for number in range(1, len(names) + 1)]
    chirps = installation.filter == "doppler" or any(each.period_s for each in beacons)
    if chirps:
        yield from _period_faults(installation, layout.planning.reach_m or USUAL.reach_m)
    plans, parts = maps(layout, beacons, labels, title, units)
    yield from plans

    columns: dict[str, list[Cell]] = {} if labels is names else {"No.": [*labels]}
    columns["Beacon"] = [*names]
    if any(parts):
        columns["Part"] = [*parts]
    for heading, field in (("x", "x_m"), ("y", "y_m"), ("Height", "z_m")):
        lengths = (units.length(getattr(each, field)) for each in beacons)
        columns[f"{heading} ({unit})"] = [round(length, 2) + 0.0 for length in lengths]
    if chirps:
        # As text: a number would be rounded, and parts per million matter to the filter.
        columns["Period (ms)"] = [milliseconds(each.period_s) or None for each in beacons]
    if any(each.room for each in beacons):
        columns["Room"] = [each.room for each in beacons]
    columns["Hardware id"] = [_BLANK] * len(beacons)
    rows = list(zip(*columns.values(), strict=True))
    for start in range(0, len(rows), MAX_ROWS):
        heading = f"{title}: beacons{', continued' if start else ''}"
        yield Table(heading, list(columns), rows[start : start + MAX_ROWS])


def _period_faults(installation: Installation, reach_m: float) -> Iterator[Paragraph]:
    unset = [each.name for each in installation.beacons if not each.period_s]
    pairs = clashing(chirpers(installation), reach_m)
    for fault, names in (
        ("These beacons have no period yet", unset),
        ("These neighbours share a period", [" and ".join(pair) for pair in pairs]),
    ):
        if names:
            more = f", and {len(names) - MOST_NAMED:,} more" if len(names) > MOST_NAMED else ""
            listed = ", ".join(names[:MOST_NAMED]) + more
            yield Paragraph(f"{fault}: {listed}. Assign chirp periods first.", "danger")
