"""Pages for browsing and verifying the audit trail."""

import django_filters
from django import forms
from django.contrib import messages
from django.db.models import Q, QuerySet
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect

from compliance import verification
from warehouse.models import AuditEntry
from warehouse.pages.display import facts
from warehouse.pages.lists import choice_filter, listing
from warehouse.pages.trail import changes, entry_columns
from warehouse.pages.visit import Visit

_CATALOGUE = Q(object_type__in=["material", "hazardclass"])
_ROUTES = ("page", "api", "import", "admin", "command", "system")


def _visible(visit: Visit) -> QuerySet[AuditEntry]:
    if visit.rights.administers_site:
        return AuditEntry.objects.all()
    return AuditEntry.objects.filter(Q(warehouse_id__in=list(visit.rights.roles)) | _CATALOGUE)


def _day_filter(label: str, lookup: str) -> django_filters.DateFilter:
    widget = forms.DateInput({"type": "date"})
    return django_filters.DateFilter("time", f"date__{lookup}", label=label, widget=widget)


def show_list(visit: Visit) -> HttpResponse:
    # Leaving out the other warehouses, rather than picking this one, keeps deleted ones in sight.
    others = [pk for pk in visit.rights.roles if pk != visit.warehouse.pk]
    rows = _visible(visit).exclude(warehouse_id__in=others)
    kinds = rows.order_by("object_type").values_list("object_type", "object_type").distinct()
    filters = {
        "object_type": choice_filter("object_type", "Kind", list(kinds)),
        "route": choice_filter("route", "Route", [(route, route) for route in _ROUTES]),
        "since": _day_filter("From", "gte"),
        "until": _day_filter("To", "lte"),
    }
    search = ["object_name", "actor", "reason", "action"]
    return visit.render(
        "compliance/auditentry_list.html",
        title="Audit trail",
        intro="Every change to this warehouse and to what the warehouses share, newest first.",
        empty="Nothing has been recorded.",
        **listing(visit, rows, entry_columns(visit), search, filters),
    )


def show(visit: Visit, pk: int) -> HttpResponse:
    entry = get_object_or_404(_visible(visit), pk=pk)
    details = ["time", "action", "actor", "route", "reason", "previous_hash", "hash"]
    return visit.render(
        "pages/detail.html",
        title=f"Entry {entry.sequence}: {entry.object_name}",
        plural="Audit trail",
        list_url=visit.url("auditentry-list"),
        facts=[("Details", facts(entry, details, visit.units))],
        panels=[changes(entry, visit.units)],
    )


def verify(visit: Visit) -> HttpResponse:
    if visit.posted is not None:
        verdict = verification.verify()
        if verdict.problem:
            messages.error(visit.request, f"The trail is not whole. {verdict.problem}")
        else:
            text = (
                f"The trail is whole: {verdict.entries:,} entries, ending in {verdict.head_hash}."
            )
            messages.success(visit.request, text)
    return redirect(visit.url("auditentry-list"))
