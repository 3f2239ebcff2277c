"""A document as a file."""

from typing import NamedTuple
from zoneinfo import ZoneInfo

from django.utils.text import slugify

from compliance.reports.document import Document, Stamp
from compliance.reports.render.pdf import write_pdf
from compliance.reports.render.sheets import write_csv, write_xlsx

FORMATS = {
    "pdf": (write_pdf, "application/pdf"),
    "xlsx": (write_xlsx, "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet"),
    "csv": (write_csv, "text/csv"),
}


class File(NamedTuple):
    name: str
    content: bytes
    media_type: str


def as_file(document: Document, stamp: Stamp, extension: str) -> File:
    write, media_type = FORMATS[extension]
    day = (document.period or [stamp.made_at])[0].astimezone(ZoneInfo(stamp.time_zone))
    name = slugify(f"{stamp.warehouse[:40]} {document.title[:60]} {day:%Y-%m-%d}")
    return File(f"{name}.{extension}", write(document, stamp), media_type)
