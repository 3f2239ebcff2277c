"""Plain text for a PDF, in an embedded font."""

import unicodedata
from functools import cache
from xml.sax.saxutils import escape

from reportlab.lib.colors import HexColor
from reportlab.lib.styles import ParagraphStyle
from reportlab.pdfbase import pdfmetrics
from reportlab.pdfbase.ttfonts import TTFont
from reportlab.platypus import Paragraph

from warehouse.drawing import INK

REGULAR, BOLD = "Vera", "VeraBd"

_REGULAR_FONT = TTFont(REGULAR, "Vera.ttf")
pdfmetrics.registerFont(_REGULAR_FONT)
pdfmetrics.registerFont(TTFont(BOLD, "VeraBd.ttf"))
_GLYPHS = _REGULAR_FONT.face.charToGlyph


def printable(text: str) -> str:
    """A letter that the font lacks is shown by its number, as [U+9178], and never dropped."""
    text = " ".join(unicodedata.normalize("NFC", text).split())
    return "".join(char if _GLYPHS.get(ord(char)) else f"[U+{ord(char):04X}]" for char in text)


def width_of(text: str, size: float, font: str = REGULAR) -> float:
    return float(pdfmetrics.stringWidth(text, font, size))


def paragraph(
    text: str, size: float = 9, font: str = REGULAR, colour: str = INK, right: bool = False
) -> Paragraph:
    return Paragraph(escape(printable(text)), _style(size, font, colour, right))


@cache
def _style(size: float, font: str, colour: str, right: bool) -> ParagraphStyle:
    return ParagraphStyle(
        "text",
        fontName=font,
        fontSize=size,
        leading=size * 1.3,
        textColor=HexColor(colour),
        alignment=2 if right else 0,
    )
