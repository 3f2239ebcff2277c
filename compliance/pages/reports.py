"""The list of reports, and each report as a page or a file."""

from functools import partial

from django.http import HttpResponse
from django.utils.http import content_disposition_header, urlencode

from compliance.reports.catalogue import REPORTS
from compliance.reports.render import FORMATS, File, as_file
from compliance.reports.render.page import shown
from compliance.reports.render.words import head_words, period_words
from compliance.reports.report import Report, stamp
from warehouse.errors import InputError
from warehouse.pages.visit import View, Visit


def routes() -> list[tuple[str, View, str]]:
    return [
        ("reports/", show_list, "reports"),
        *(
            (f"reports/{slug}/", partial(show, report=report), f"report-{slug}")
            for slug, report in REPORTS.items()
        ),
    ]


def show_list(visit: Visit) -> HttpResponse:
    reports = [(report, visit.url(f"report-{slug}")) for slug, report in REPORTS.items()]
    return visit.render("compliance/report_list.html", title="Reports", reports=reports)


def show(visit: Visit, report: Report) -> HttpResponse:
    form = report.form(visit.request.GET, visit.warehouse)
    page = partial(
        visit.render, "compliance/report.html", title=report.title, intro=report.intro, form=form
    )
    if not form.is_valid():
        return page()
    try:
        document = report.build(visit.warehouse, form.cleaned_data)
    except InputError as error:
        form.add_error(None, str(error))
        return page()
    made = stamp(visit.warehouse)
    if (extension := visit.request.GET.get("format", "")) in FORMATS:
        return download(as_file(document, made, extension))
    return page(
        title=document.title,
        period=period_words(document, made),
        head=head_words(made),
        query=urlencode({name: value for name, value in form.data.items() if value is not None}),
        blocks=[shown(block, made.time_zone) for block in document.blocks],
    )


def download(file: File) -> HttpResponse:
    headers = {"Content-Disposition": content_disposition_header(True, file.name)}
    return HttpResponse(file.content, file.media_type, headers=headers)
