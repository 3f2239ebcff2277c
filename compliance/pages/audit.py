"""Pages for browsing and verifying the audit trail."""

from typing import Any

import django_filters
from django import forms
from django.contrib import messages
from django.db import connection
from django.db.models import Q, QuerySet
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect

from compliance import verification
from compliance.pages.reports import download
from compliance.reports.render import FORMATS, as_file
from compliance.reports.report import stamp
from compliance.reports.trail import trail
from warehouse.audit.wording import action_words, kind_words
from warehouse.errors import InputError
from warehouse.models import AuditEntry
from warehouse.pages.display import Column, Computed, facts
from warehouse.pages.lists import choice_filter, day_filters, listing, selection
from warehouse.pages.trail import changes, entry_columns
from warehouse.pages.visit import Visit

_CATALOGUE = Q(object_type__in=["material", "hazardclass"])
_ROUTES = ("page", "api", "import", "admin", "command", "system")


def _visible(visit: Visit) -> QuerySet[AuditEntry]:
    if visit.rights.administers_site:
        return AuditEntry.objects.all()
    return AuditEntry.objects.filter(Q(warehouse_id__in=list(visit.rights.roles)) | _CATALOGUE)


def _kinds() -> list[str]:
    """Hops along the index from each to the next, where DISTINCT would read every entry."""
    least = f"SELECT MIN(object_type) FROM {AuditEntry._meta.db_table}"
    with connection.cursor() as cursor:
        cursor.execute(
            f"WITH RECURSIVE kinds (kind) AS (SELECT ({least}) UNION ALL"
            f" SELECT ({least} WHERE object_type > kind) FROM kinds WHERE kind IS NOT NULL)"
            " SELECT kind FROM kinds WHERE kind IS NOT NULL"
        )
        return [kind for (kind,) in cursor.fetchall()]


def show_list(visit: Visit) -> HttpResponse:
    # Leaving out the other warehouses, rather than picking this one, keeps deleted ones in sight.
    others = [pk for pk in visit.rights.roles if pk != visit.warehouse.pk]
    rows = _visible(visit).exclude(warehouse_id__in=others)
    kinds = [(kind, kind_words(kind)) for kind in _kinds()]
    filters = {
        "object_type": choice_filter("object_type", "Kind", kinds),
        "route": choice_filter("route", "Route", [(route, route) for route in _ROUTES]),
        **day_filters("time"),
        "first": django_filters.NumberFilter("sequence", "gte", label="From entry"),
        "last": django_filters.NumberFilter("sequence", "lte", label="To entry"),
    }
    search = ["object_name", "actor", "reason", "action", "before", "after", "hash"]
    # Sorted by `time` itself, a stretch would be sought from the far end of that index.
    when = Computed("Time", lambda entry: entry.time, "sequence")
    columns: list[Column] = ["sequence", when, *entry_columns(visit)[1:]]
    listed = listing(visit, rows, columns, search, filters, in_stretches=True)
    if (extension := visit.request.GET.get("format", "")) in FORMATS:
        try:
            return _export(visit, listed["filter"], extension)
        except InputError as error:
            messages.error(visit.request, str(error))
    return visit.render(
        "compliance/auditentry_list.html",
        title="Audit trail",
        intro="Every change to this warehouse and to what the warehouses share, newest first.",
        empty="Nothing has been recorded.",
        **listed,
    )


def _export(visit: Visit, chosen: Any, extension: str) -> HttpResponse:
    document = trail(chosen.qs, selection(chosen), printed=extension == "pdf")
    return download(as_file(document, stamp(visit.warehouse), extension))


def show(visit: Visit, pk: int) -> HttpResponse:
    entry = get_object_or_404(_visible(visit), pk=pk)
    what = Computed("What", lambda entry: action_words(entry.action))
    details: list[Column] = ["time", what, "actor", "route", "reason", "previous_hash", "hash"]
    return visit.render(
        "pages/detail.html",
        title=f"Entry {entry.sequence}: {entry.object_name}",
        plural="Audit trail",
        list_url=visit.url("auditentry-list"),
        facts=[("Details", facts(entry, details, visit.units))],
        panels=[changes(entry, visit.units)],
    )


class VerifyForm(forms.Form):
    head = forms.CharField(
        label="Audit trail head",
        required=False,
        max_length=200,
        help_text="Optional. Copy it from the foot of an earlier report, to show that nothing up"
        " to then has since been rewritten or cut off.",
    )

    def clean_head(self) -> verification.KeptHead | None:
        text = self.cleaned_data["head"]
        try:
            return verification.KeptHead.parse(text) if text else None
        except InputError as error:
            raise forms.ValidationError(str(error)) from error


def verify(visit: Visit) -> HttpResponse:
    form, back = VerifyForm(visit.posted), visit.url("auditentry-list")
    if not form.is_valid():
        return visit.render(
            "pages/form.html",
            title="Verify the audit trail",
            intro="Every entry is checked against its hash and the one before it.",
            form=form,
            button="Verify the trail",
            working="Checking every entry",
            back=back,
        )
    kept = form.cleaned_data["head"]
    verdict = verification.verify(kept)
    if verdict.problem:
        messages.error(visit.request, f"The trail is not whole. {verdict.problem}")
    else:
        text = f"The trail is whole: {verdict.entries:,} entries, ending in {verdict.head_hash}."
        messages.success(visit.request, text + (" It holds the given head." if kept else ""))
    return redirect(back)
