"""Report schedules, and the files that they have made."""

from django.http import HttpResponse
from django.shortcuts import get_object_or_404
from django.utils.html import format_html

from compliance.models import KeptReport, ReportSchedule
from compliance.pages.reports import download
from compliance.reports.render import File
from warehouse.pages.display import Computed
from warehouse.pages.lists import listing
from warehouse.pages.model_pages import ModelPages
from warehouse.pages.visit import Visit

_FIELDS = ["name", "report", "every", "format", "recipients", "enabled"]
_NEXT = Computed("Next due", lambda each: each.next_at if each.enabled else None, "next_at")

schedules = ModelPages(
    model=ReportSchedule,
    intro="Each is made at the warehouse's midnight, for the day, week or month just ended.",
    empty="No report is scheduled. Add a schedule to have one kept, and e-mailed if you wish.",
    fields=_FIELDS,
    columns=["report", "every", "format", "enabled", _NEXT],
    details=[*_FIELDS, _NEXT],
)


def show_kept(visit: Visit) -> HttpResponse:
    def file(kept: KeptReport) -> str:
        url = visit.url("keptreport-detail", kept.pk)
        return kept.file_name and format_html('<a href="{}">{}</a>', url, kept.file_name)

    rows = visit.warehouse.kept_reports.defer("content")
    columns = [Computed("File", file, "file_name"), "title", "period", "made_at", "problem"]
    return visit.render(
        "compliance/keptreport_list.html",
        title="Kept reports",
        intro="What the schedules have made, newest first.",
        empty="No schedule has made a report yet. Each runs at midnight: see Schedules.",
        **listing(visit, rows, columns, ["title", "file_name", "period"], {}),  # type: ignore[arg-type]
    )


def download_kept(visit: Visit, pk: int) -> HttpResponse:
    kept = get_object_or_404(visit.warehouse.kept_reports.exclude(file_name=""), pk=pk)
    return download(File(kept.file_name, bytes(kept.content), kept.media_type))
