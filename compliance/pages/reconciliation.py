"""Upload the WMS's stock list, and see where it disagrees."""

from django import forms
from django.http import HttpResponse

from compliance.pages.reports import download
from compliance.reports.reconciliation import document_of
from compliance.reports.render import as_file
from compliance.reports.render.page import shown
from compliance.reports.report import stamp
from warehouse.errors import InputError
from warehouse.pages.visit import Visit
from warehouse.sheets.stock_list import MAX_BYTES, MAX_ROWS, read_stock_list
from warehouse.wms.reconciling import reconcile


class StockListForm(forms.Form):
    file = forms.FileField(
        label="Stock list",
        help_text=f"CSV, TSV or xlsx, of up to {MAX_ROWS:,} rows and {MAX_BYTES // 10**6} MB.",
    )
    export = forms.ChoiceField(required=False, choices=[("csv", "CSV"), ("xlsx", "xlsx")])


def show(visit: Visit) -> HttpResponse:
    form, blocks = StockListForm(visit.posted, visit.request.FILES or None), []
    if form.is_valid():
        file = form.cleaned_data["file"]
        try:
            sheet = read_stock_list(file.read(MAX_BYTES + 1), file.name)
            document = document_of(reconcile(visit.warehouse, sheet))
        except InputError as error:
            form.add_error("file", str(error))
        else:
            if extension := form.cleaned_data["export"]:
                return download(as_file(document, stamp(visit.warehouse), extension))
            blocks = [shown(block, visit.warehouse.time_zone) for block in document.blocks]
    page = {"title": "Reconcile with the WMS", "form": form, "blocks": blocks}
    return visit.render("compliance/reconciliation.html", **page)
