"""A document as a PDF, each page of which says where it comes from."""

import io
import threading
from typing import Any

from reportlab import platypus
from reportlab.lib import pagesizes
from reportlab.pdfgen.canvas import Canvas

from compliance.reports.document import Chart, Document, Heading, Plan, Stamp, Table
from compliance.reports.render.figures import GREY, RED, shorten
from compliance.reports.render.pdf_blocks import flowables
from compliance.reports.render.pdf_text import BOLD, REGULAR, paragraph, printable, width_of
from compliance.reports.render.words import head_words, impairment, period_words, words

_MARGIN, _FOOT, _FOOT_SIZE = 40.0, 64.0, 6.5
_fonts_in_use = threading.Lock()  # every document embeds from the same open font


def write_pdf(document: Document, stamp: Stamp) -> bytes:
    size = pagesizes.LETTER if stamp.letter_paper else pagesizes.A4
    size = pagesizes.landscape(size) if document.wide else size
    width, height = size[0] - 2 * _MARGIN, size[1] - _MARGIN - _FOOT
    story = _story(document, stamp, width)
    if document.one_page:
        excess = sum(part.wrap(width, 1e6)[1] for part in story) / height
        if excess > 1:  # laid out wider, so that it fills the page once it has shrunk
            story = _story(document, stamp, width * excess)
        story = [platypus.KeepInFrame(width, height, story, mode="shrink")]

    class Stamped(Canvas):
        def showPage(self) -> None:  # noqa: N802
            _footer(self, document, stamp, width)
            super().showPage()

        def save(self) -> None:
            self.beginForm("pages")  # each page refers to it, and only now is the count known
            self.setFont(REGULAR, _FOOT_SIZE)
            self.drawString(_MARGIN + width - 14, 48, str(self.getPageNumber() - 1))
            self.endForm()
            super().save()

    out = io.BytesIO()
    frame = platypus.Frame(_MARGIN, _FOOT, width, height, 0, 0, 0, 0)
    template = platypus.BaseDocTemplate(
        out,
        pagesize=size,
        pageTemplates=[platypus.PageTemplate(frames=[frame])],
        title=document.title,
        author="Palletwatch",
        initialFontName=REGULAR,
    )
    with _fonts_in_use:
        template.build(story, canvasmaker=Stamped)
    return out.getvalue()


def _story(document: Document, stamp: Stamp, width: float) -> list[Any]:
    story = [
        paragraph(document.title, 17, BOLD),
        paragraph(stamp.warehouse, 11),
        paragraph(f"{period_words(document, stamp)} ({stamp.time_zone})", colour=GREY),
        platypus.Spacer(0, 10),
    ]
    for block in [*impairment(stamp), *document.blocks]:
        parts = list(flowables(block, width, stamp.time_zone))
        if not document.one_page and isinstance(block, Chart | Plan):
            parts = [platypus.KeepTogether(parts)]
        elif not document.one_page and isinstance(block, Heading | Table):
            story.append(platypus.CondPageBreak(110))
        story += parts
    return story


def _footer(canvas: Any, document: Document, stamp: Stamp, width: float) -> None:
    rest = f" · {period_words(document, stamp)} ({stamp.time_zone})"
    name = printable(stamp.warehouse)
    while len(name) > 2 and width_of(name + rest, _FOOT_SIZE) > width - 70:
        name = shorten(name, len(name) - 1)
    made = f"Made {words(stamp.made_at, stamp.time_zone)}."
    canvas.setFont(REGULAR, _FOOT_SIZE)
    canvas.setFillColor(GREY)
    canvas.drawString(_MARGIN, 48, name + rest)
    canvas.drawRightString(_MARGIN + width - 16, 48, f"Page {canvas.getPageNumber()} of")
    canvas.doForm("pages")
    canvas.drawString(_MARGIN, 39, f"Audit trail head {head_words(stamp)}")
    canvas.drawString(_MARGIN, 30, f"{made} Palletwatch aids compliance and certifies nothing.")
    if stamp.problems:
        canvas.setFont(BOLD, _FOOT_SIZE)
        canvas.setFillColor(RED)
        canvas.drawRightString(_MARGIN + width, 30, "Monitoring was impaired at that time")
