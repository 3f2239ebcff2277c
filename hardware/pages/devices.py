"""How each connection, beacon and tag fares."""

from collections import Counter
from collections.abc import Callable, Mapping
from datetime import UTC, datetime, timedelta
from typing import Any

import numpy as np
from django.db.models import Exists, Max, OuterRef, Q, QuerySet
from django.http import HttpResponse
from django.utils import timezone
from django.utils.html import format_html

from hardware.models import Connection
from hardware.pages import progress
from tracking.models import Beacon, BeaconWatch, Tag, TagState
from tracking.pulses import PULSE
from warehouse.models import Role
from warehouse.pages.display import Column, Computed, badge, link, number
from warehouse.pages.lists import choice_filter, listing
from warehouse.pages.visit import Visit

TABS = {
    "Connections": "connectionhealth-list",
    "Beacons": "beaconhealth-list",
    "Tags": "taghealth-list",
    "Unknown devices": "stranger-list",
}
_TROUBLES = {
    "Low battery": Q(health__battery_low=True),
    "Refused readings": Q(health__isnull=False) & ~Q(health__rejects={}),
}


def tabbed(visit: Visit, tab: str, **context: Any) -> HttpResponse:
    tabs = [(label, visit.url(name), label == tab) for label, name in TABS.items()]
    return visit.render("hardware/devices.html", title="Device health", tabs=tabs, **context)


def connections(visit: Visit) -> HttpResponse:
    rows = Connection.objects.filter(installation__warehouse=visit.warehouse)
    rows = rows.select_related("installation__warehouse", "state").prefetch_related("rejects")

    def raw_link(connection: Connection) -> str:
        return format_html('<a href="{}">Raw lines</a>', visit.url("connection-raw", connection.pk))

    columns: list[Column] = [
        Computed("Connection", link, "name"),
        Computed("Condition", progress.condition),
        Computed("Last heard", lambda each: each.state.heard_at, "state__heard_at"),
        _rate(visit, lambda each: [(each.state.heard_at, each.state.rate_hz)]),
        Computed("Accepted", lambda each: f"{each.state.accepted:,}", "state__accepted"),
        Computed("Refused", lambda each: _counts({r.reason: r.count for r in each.rejects.all()})),
        *(
            [Computed("Latest input", raw_link, exported=False)]
            if visit.has(Role.ADMINISTRATOR)
            else []
        ),
    ]
    return tabbed(
        visit,
        "Connections",
        intro="A connection that fails or falls silent raises an alarm.",
        empty="There are no connections yet. Add one under Tracking, Connections.",
        **listing(visit, rows, columns, ["name"], {}),
    )


def beacons(visit: Visit) -> HttpResponse:
    watches = BeaconWatch.objects.filter(installation__warehouse=visit.warehouse)
    heard: dict[int, tuple[datetime | None, float]] = {}
    misplaced: dict[int, dict[str, float]] = {}
    for table, found in watches.values_list("pulses", "misplaced"):
        for pk, heard_s, _, _, rate_hz in np.frombuffer(table, PULSE).tolist():
            heard[pk] = datetime.fromtimestamp(heard_s, UTC), rate_hz
        misplaced |= {each["beacon"]: each for each in found}

    def pulse(beacon: Beacon) -> tuple[datetime | None, float]:
        return heard.get(beacon.pk, (None, 0.0))

    def condition(beacon: Beacon) -> str:
        if beacon.pk not in misplaced:
            return _condition(visit, pulse(beacon)[0])
        lengths = (misplaced[beacon.pk][name] for name in ("x_m", "y_m", "shift_m"))
        return format_html(
            "{}<br>Its ranges put it near x {}, y {}, which is {} away.",
            badge("Moved or mistyped", "danger"),
            *(f"{visit.units.length(m):z,.1f} {visit.units.length_unit}" for m in lengths),
        )

    rows = Beacon.objects.filter(installation__warehouse=visit.warehouse)
    rows = rows.select_related("installation", "health")
    if misplaced:
        rows = rows.alias(is_named=Q(pk__in=misplaced)).order_by("-is_named", "name")
    columns: list[Column] = [
        Computed("Beacon", link, "name"),
        "installation",
        Computed("Condition", condition),
        Computed("Last heard", lambda each: pulse(each)[0]),
        _rate(visit, lambda each: [pulse(each)]),
        *_NOTES,
    ]
    live = [pk for pk, (at, _) in heard.items() if _is_recent(visit, at)]
    troubles = {"Moved or mistyped": Q(pk__in=misplaced), "Silent": ~Q(pk__in=live), **_TROUBLES}
    return tabbed(
        visit,
        "Beacons",
        intro="A beacon with no tag near it is silent too.",
        empty="There are no beacons yet. Adopt them under Unknown devices once they are heard.",
        **listing(visit, rows, columns, ["name", "installation__name"], _filters(troubles)),
    )


def tags(visit: Visit) -> HttpResponse:
    rows = Tag.objects.filter(warehouse=visit.warehouse).select_related("health")
    rows = rows.annotate(heard_at=Max("states__heard_at")).order_by("name")
    columns: list[Column] = [
        Computed("Tag", link, "name"),
        Computed("Condition", lambda tag: _condition(visit, tag.heard_at)),
        Computed("Last heard", lambda tag: tag.heard_at, "heard_at"),
        _rate(visit, lambda tag: [(state.heard_at, state.rate_hz) for state in tag.states.all()]),
        *_NOTES,
    ]
    live = TagState.objects.filter(tag=OuterRef("pk"), heard_at__gte=_silence_began(visit))
    filters = _filters({"Silent": ~Q(Exists(live)), **_TROUBLES})
    return tabbed(
        visit,
        "Tags",
        intro="A silent tag on a hazardous pallet raises an alarm.",
        empty="There are no tags yet. Adopt them under Unknown devices once they are heard.",
        **listing(visit, rows.prefetch_related("states"), columns, ["name"], filters),
    )


def _silence_began(visit: Visit) -> datetime:
    return timezone.now() - timedelta(seconds=visit.warehouse.stale_after_s)


def _is_recent(visit: Visit, heard_at: datetime | None) -> bool:
    return heard_at is not None and heard_at >= _silence_began(visit)


def _condition(visit: Visit, heard_at: datetime | None) -> str:
    if _is_recent(visit, heard_at):
        return badge("Heard", "success")
    return badge("Silent" if heard_at else "Never heard", "warning")


def _rate(visit: Visit, pulses: Callable[[Any], list[tuple[datetime | None, float]]]) -> Computed:
    def rate(device: Any) -> str:
        rate_hz = sum(hz for heard_at, hz in pulses(device) if _is_recent(visit, heard_at))
        return number(rate_hz, 1 if rate_hz >= 1 else 3) if rate_hz else ""

    return Computed("Readings/s", rate)


def _counts(by_reason: Mapping[str, int]) -> str:
    return "; ".join(f"{reason}: {count:,}" for reason, count in Counter(by_reason).most_common())


def _battery(device: Tag | Beacon) -> str:
    if not (health := getattr(device, "health", None)):
        return ""
    levels = ((health.percent, "{:.0f} %"), (health.volts, "{:.2f} V"))
    text = ", ".join(form.format(level) for level, form in levels if level is not None)
    return format_html("{} {}", text, badge("Low", "danger")) if health.battery_low else text


_NOTES = [
    Computed("Battery", _battery, "health__percent"),
    Computed(
        "Refused", lambda each: _counts(each.health.rejects) if hasattr(each, "health") else ""
    ),
]


def _filters(troubles: Mapping[str, Q]) -> dict[str, Any]:
    def narrowed(rows: QuerySet[Any], _: str, label: str) -> QuerySet[Any]:
        return rows.filter(troubles[label])

    return {"trouble": choice_filter("pk", "Trouble", [(t, t) for t in troubles], method=narrowed)}
