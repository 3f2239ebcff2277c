"""Pages for alarms."""

import json
from decimal import Decimal
from typing import Any

from django import forms
from django.contrib import messages
from django.db.models import Q
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect
from django.utils.http import url_has_allowed_host_and_scheme

from compliance import services
from compliance.models import Alarm
from warehouse.audit.context import MAX_REASON_CHARS
from warehouse.models import Pallet, Role
from warehouse.pages.display import (
    Column,
    Computed,
    Panel,
    badge,
    facts,
    link,
    number,
    panel,
    url_of,
)
from warehouse.pages.lists import choice_filter, listing
from warehouse.pages.places import place_of
from warehouse.pages.trail import trail_panel
from warehouse.pages.visit import Visit, require, submit

_TONES = {"violation": "danger", "open": "danger", "cleared": "secondary"}


class CommentForm(forms.Form):
    comment = forms.CharField(label="What is being done about it?", max_length=MAX_REASON_CHARS)


def _badge(choice: Any) -> str:
    return badge(choice.label, _TONES.get(choice, "warning"))


def _figure(text: str, unit: str) -> str:
    return text and f"{number(Decimal(text), 3)} {unit}"


_STATE = Computed("State", lambda alarm: _badge(alarm.state), "cleared_at")
_WORST = Computed("At worst", lambda a: _badge(Alarm.Status(a.worst_status)), "worst_status")
_COLUMNS: list[Column] = [
    _STATE,
    Computed("Alarm", link, "rule_name"),
    _WORST,
    "opened_at",
    "cleared_at",
]
_STATES: dict[str, dict[str, Any]] = {
    "active": {"cleared_at": None},
    "open": {"cleared_at": None, "acknowledged_at": None},
    "cleared": {"cleared_at__isnull": False},
}


def show_list(visit: Visit) -> HttpResponse:
    filters = {
        "state": choice_filter(
            "pk",
            "State",
            [("active", "Not cleared"), ("open", "To acknowledge"), ("cleared", "Cleared")],
            method=lambda rows, _, value: rows.filter(**_STATES[value]),
        ),
        "status": choice_filter("worst_status", "At worst", Alarm.Status.choices),
    }
    rows = visit.warehouse.alarms.alias(is_over=Q(cleared_at__isnull=False)).order_by(
        "is_over", "-pk"
    )
    return visit.render(
        "pages/list.html",
        title="Alarms",
        intro="Those that have not cleared come first.",
        empty="No alarm has been raised in this warehouse.",
        **listing(visit, rows, _COLUMNS, ["rule_name", "message", "pallets", "comment"], filters),
    )


def show(visit: Visit, pk: int) -> HttpResponse:
    alarm = get_object_or_404(visit.warehouse.alarms, pk=pk)
    details: list[Column] = [
        *(_STATE, _WORST, "rule_name", "citation"),
        Computed("Measured", lambda alarm: _figure(alarm.measured, alarm.unit)),
        Computed("Limit", lambda alarm: _figure(alarm.limit, alarm.unit)),
        *("began_at", "opened_at", "acknowledged_at"),
        Computed("Acknowledged by", lambda alarm: str(alarm.acknowledged_by or "")),
        *("comment", "cleared_at"),
    ]
    pallets = visit.warehouse.pallets.filter(code__in=alarm.pallets[:500]).select_related(
        "whereabouts__slot", "whereabouts__carrier", "whereabouts__warehouse"
    )
    places: list[Column] = [Computed("Pallet", link), Computed("Place now", place_of)]
    return visit.render(
        "compliance/alarm_detail.html",
        title=str(alarm),
        object=alarm,
        plural="Alarms",
        list_url=visit.url("alarm-list"),
        form=CommentForm() if visit.has(Role.OFFICER) and not alarm.acknowledged_at else None,
        facts=[("Details", facts(alarm, details, visit.units))],
        panels=[
            *([panel("Pallets", pallets, places, visit.units)] if alarm.pallets else []),
            trail_panel(visit, alarm, "Timeline"),
        ],
    )


def acknowledge(visit: Visit, pk: int) -> HttpResponse:
    alarm = get_object_or_404(visit.warehouse.alarms, pk=pk)
    require(visit.has(Role.OFFICER))
    form = CommentForm(visit.posted)
    user = visit.rights.user
    if not submit(form, lambda: services.acknowledge(alarm, user, form.cleaned_data["comment"])):
        return visit.render(
            "pages/form.html", title=str(alarm), form=form, button="Acknowledge", back=url_of(alarm)
        )
    messages.success(visit.request, "Acknowledged.")
    onward = visit.posted.get("next", "")
    is_safe = onward.startswith("/") and url_has_allowed_host_and_scheme(onward, None)
    return redirect(onward if is_safe else url_of(alarm))


def alarms_of(visit: Visit, pallet: Pallet) -> Panel:
    # SQLite stores JSON with what is not ASCII escaped, and PostgreSQL does not.
    spellings = (json.dumps(pallet.code, ensure_ascii=escaped) for escaped in (True, False))
    named = Q(*(("pallets__icontains", text) for text in spellings), _connector=Q.OR)
    return panel("Alarms", visit.warehouse.alarms.filter(named), _COLUMNS, visit.units)
