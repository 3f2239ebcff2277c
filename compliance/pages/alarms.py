"""Pages for alarms."""

import json
from collections.abc import Iterator
from decimal import Decimal
from typing import Any

from django.db.models import Q, QuerySet
from django.db.models.functions import Coalesce, Greatest
from django.http import HttpResponse
from django.shortcuts import get_object_or_404
from django.utils.html import format_html, format_html_join
from django.utils.http import urlencode

from compliance import services
from compliance.groups import Group, grouped
from compliance.judge.faults import MONITORING
from compliance.judge.gaps import has_unjudged_edits
from compliance.models import Alarm
from compliance.models.alarms import IN_STATE
from compliance.pages.advice import slots_panel
from compliance.pages.handling import AcknowledgeForm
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
from warehouse.pages.timeline import Happening
from warehouse.pages.trail import trail_panel
from warehouse.pages.visit import Visit

MAX_ITEMS = 50
_WAYS_OUT = [("move", "Move"), ("edit", "Edit"), ("depart", "Mark as departed")]
_LINK = '<a href="{}">{}</a>'
_LATER_TIMES = ("acknowledged_at", "cleared_at")
_TONES = {"violation": "danger", "open": "danger", "cleared": "secondary"}
_TONES |= dict.fromkeys(["shelved", "suppressed"], "info")


def _badge(choice: Any) -> str:
    return badge(choice.label, _TONES.get(choice, "warning"))


def _figure(text: str, unit: str) -> str:
    return text and f"{number(Decimal(text), 3)} {unit}"


_STATE = Computed("State", lambda alarm: _badge(alarm.state), "cleared_at")
_WORST = Computed("At worst", lambda a: _badge(Alarm.Status(a.worst_status)), "worst_status")
COLUMNS: list[Column] = [
    _STATE,
    Computed("Alarm", link, "rule_name"),
    _WORST,
    "opened_at",
    "cleared_at",
]


def _badges(group: Group) -> str:
    choices = [Alarm.Status(group.lead.status), group.lead.state]
    badges = [*map(_badge, choices), *[badge("Escalated", "dark")] * group.escalated]
    return format_html_join(" ", "{}", ([each] for each in badges))


def show_list(visit: Visit) -> HttpResponse:
    states = {"active": Q(cleared_at=None), **IN_STATE}
    filters = {
        "state": choice_filter(
            "pk",
            "State",
            [("active", "Not cleared"), *Alarm.State.choices],
            method=lambda rows, _, value: rows.filter(states[value]),
        ),
        "status": choice_filter("worst_status", "At worst", Alarm.Status.choices),
        "assigned": choice_filter(
            "pk",
            "Assigned to",
            [("me", "Me"), ("nobody", "Nobody")],
            method=lambda rows, _, who: rows.filter(
                assigned_to=visit.rights.user if who == "me" else None
            ),
        ),
    }
    alarms = visit.warehouse.alarms
    is_behind = has_unjudged_edits(visit.warehouse.pk)
    has_stock = visit.warehouse.pallets.filter(departed_at=None).exists()
    rows = alarms.alias(is_over=IN_STATE["cleared"]).order_by("is_over", "-pk")
    # Whoever filters, sorts or turns a page is looking at the table.
    groups, count = ([], 0) if visit.request.GET else grouped(alarms.outstanding(), MAX_ITEMS)
    search = ["rule_name", "message", "pallets", "comment", "corrective_action", "notes__text"]
    return visit.render(
        "compliance/alarm_list.html",
        title="Alarms",
        intro="Alarms that one pallet causes are one item, and are handled together.",
        empty="No alarm has been raised in this warehouse.",
        has_stock=has_stock,
        is_behind=is_behind,
        items=[(group, _badges(group)) for group in groups],
        unlisted=count - len(groups),
        may_act=visit.has(Role.OFFICER),
        **listing(visit, rows, COLUMNS, search, filters),
    )


def show(visit: Visit, pk: int) -> HttpResponse:
    alarm = get_object_or_404(visit.warehouse.alarms, pk=pk)
    details: list[Column] = [
        *(_STATE, _WORST, "rule_name", "citation"),
        Computed("Measured", lambda alarm: _figure(alarm.measured, alarm.unit)),
        Computed("Limit", lambda alarm: _figure(alarm.limit, alarm.unit)),
        *("began_at", "opened_at", "acknowledged_at"),
        Computed("Acknowledged by", lambda alarm: str(alarm.acknowledged_by or "")),
        *("comment", "escalated_at", "cleared_at"),
        Computed("Assigned to", lambda alarm: str(alarm.assigned_to or "")),
        "corrective_action",
    ]
    notes: list[Column] = ["written_at", Computed("By", lambda note: str(note.author)), "text"]
    others = services.group_of(alarm).exclude(pk=alarm.pk)
    handling = [
        panel("Notes", alarm.notes.select_related("author"), notes, visit.units, most=200),
        panel(f"Other alarms of {alarm.cause or 'this finding'}", others, COLUMNS, visit.units),
    ]
    may_act = visit.has(Role.OFFICER)
    is_waiting = alarm.state in (Alarm.State.OPEN, Alarm.State.RETURNED)
    return visit.render(
        "compliance/alarm_detail.html",
        title=str(alarm),
        object=alarm,
        plural="Alarms",
        list_url=visit.url("alarm-list"),
        may_act=may_act,
        may_exempt=alarm.kind != MONITORING,
        form=AcknowledgeForm(None, alarm) if may_act and is_waiting else None,
        facts=[("Details", facts(alarm, details, visit.units))],
        panels=[
            *([_pallets_panel(visit, alarm)] if alarm.pallets else []),
            *filter(None, [slots_panel(visit, alarm)]),
            *(each for each in handling if each.rows),
            trail_panel(visit, alarm, "Timeline"),
        ],
    )


def _naming(visit: Visit, pallet: Pallet) -> QuerySet[Alarm]:
    # SQLite stores JSON with what is not ASCII escaped, and PostgreSQL does not.
    spellings = (json.dumps(pallet.code, ensure_ascii=escaped) for escaped in (True, False))
    named = Q(*(("pallets__icontains", text) for text in spellings), _connector=Q.OR)
    return visit.warehouse.alarms.filter(named)


def _pallets_panel(visit: Visit, alarm: Alarm) -> Panel:
    def ways_out(pallet: Pallet) -> list[str]:
        ways = [] if pallet.departed_at else _WAYS_OUT
        return [format_html(_LINK, url_of(pallet, action), label) for action, label in ways]

    pallets = visit.warehouse.pallets.filter(code__in=alarm.pallets[:500]).select_related(
        "whereabouts__slot", "whereabouts__carrier", "whereabouts__warehouse"
    )
    columns: list[Column] = [
        Computed("Pallet", link),
        Computed("Holds now", lambda pallet: [line.material for line in pallet.lines.all()]),
        Computed("Place now", place_of),
    ]
    if visit.has(Role.OFFICER) and not alarm.cleared_at:
        columns.append(Computed("Record a change", ways_out))
    return panel("Pallets", pallets.prefetch_related("lines__material"), columns, visit.units)


def alarms_of(visit: Visit, pallet: Pallet) -> Panel:
    """Those that stand come first, so that no run of cleared ones can hide them."""
    rows = _naming(visit, pallet).alias(is_over=Q(cleared_at__isnull=False))
    rows = rows.order_by("is_over", "-returned", "-pk")
    columns: list[Column] = [*COLUMNS[:3], Computed("Finding", lambda alarm: alarm.message)]
    more = ("All its alarms", f"{visit.url('alarm-list')}?{urlencode({'q': pallet.code})}")
    is_behind = has_unjudged_edits(visit.warehouse.pk)
    heading = "Alarms" + " (the latest changes are not checked yet)" * is_behind
    made = panel(heading, rows, columns, visit.units)
    return made._replace(link=more) if made.rows else made


def happenings_of(visit: Visit, pallet: Pallet, most: int) -> Iterator[Happening]:
    # An old alarm may have been the last to change.
    latest = Greatest("opened_at", *(Coalesce(name, "opened_at") for name in _LATER_TIMES))
    alarms = _naming(visit, pallet).select_related("acknowledged_by").order_by(latest.desc())
    for alarm in alarms[:most]:
        if alarm.cleared_at:
            yield Happening(alarm.cleared_at, badge("Alarm cleared", "secondary"), link(alarm))
        if alarm.acknowledged_at:
            what, by = badge("Alarm acknowledged", "warning"), str(alarm.acknowledged_by or "")
            yield Happening(alarm.acknowledged_at, what, link(alarm), by)
        tone = _TONES.get(alarm.worst_status, "warning")
        yield Happening(alarm.opened_at, badge("Alarm raised", tone), link(alarm))
