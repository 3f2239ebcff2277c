"""Compliance over a period."""

from collections.abc import Iterator
from datetime import timedelta
from statistics import median
from typing import Any
from zoneinfo import ZoneInfo

from django.db.models import Q

from compliance.models import Alarm
from compliance.models.reports import midnight
from compliance.reports import document as doc
from compliance.reports.alarm_tables import alarm_spans, by_rule, offenders, register
from compliance.reports.blindness import blind_spans, blinding
from compliance.reports.render.words import words
from compliance.reports.report import PeriodForm, Report
from compliance.reports.spans import Span, covered, merged
from warehouse.errors import InputError
from warehouse.models import Warehouse

MAX_ALARMS = 50_000
MOST_BARS = 31

_METHOD = (
    "An alarm counts from when its rule was first seen broken until it cleared, at its worst"
    " status, even while shelved or exempted. Time that alarms share counts once. Times to"
    " acknowledge and to fix run from the opening of each alarm that opened in the period. Early"
    " warnings and alarms about monitoring are left out of both."
)


def build(warehouse: Warehouse, chosen: dict[str, Any]) -> doc.Document:
    period = start, end = chosen["period"]
    touching = Q(began_at__lt=end) & (Q(cleared_at=None) | Q(cleared_at__gt=start))
    everything = list(warehouse.alarms.filter(touching).order_by("began_at")[: MAX_ALARMS + 1])
    if len(everything) > MAX_ALARMS:
        raise InputError(f"That period has over {MAX_ALARMS:,} alarms. Choose a shorter one.")
    blind = blind_spans(warehouse, period, everything)
    alarms = [a for a in everything if a.worst_status != "warning" and not blinding(a)]
    violating = merged(
        alarm_spans((a for a in alarms if a.worst_status == "violation"), period), period
    )
    unseen = merged((each.span for each in blind), period)
    doubt = covered(alarm_spans(alarms, period), period) - covered(violating, period)
    clear = end - start - covered([*alarm_spans(alarms, period), *unseen], period)

    def share(length: timedelta) -> str:
        percent = 100 * length / (end - start) if length else 0
        shown = "under 0.1" if 0 < percent < 0.1 else f"{percent:.1f}"
        return f"{words(length)} ({'over 99.9' if 99.9 < percent < 100 else shown} %)"

    blocks: list[doc.Block] = [
        _verdict(
            alarms, share(covered(violating, period)), unseen and share(covered(unseen, period))
        ),
        doc.Facts(
            [
                ("Time in violation", share(covered(violating, period))),
                ("Further time in possible violation", share(doubt)),
                ("Time with monitoring blind, wholly or in part", share(covered(unseen, period))),
                ("Time watched and without an alarm", share(clear)),
                ("Alarms", len(alarms)),
                ("Early warnings", sum(a.worst_status == "warning" for a in everything)),
                *_response([alarm for alarm in alarms if alarm.opened_at >= start]),
            ]
        ),
        doc.Paragraph(_METHOD, "muted"),
        *_charts(warehouse, period, violating, unseen),
        by_rule(alarms, period),
        offenders(alarms, period),
        doc.Table(
            "When monitoring was blind",
            ["From", "To", "For", "Why"],
            [
                (since, "Still under way" if under_way else until, until - since, cause)
                for (since, until), cause, under_way in blind
            ],
            "No gap in monitoring was recorded.",
            "A breach in one of these spans may have raised its alarm late, or not at all.",
        ),
        register(alarms),
    ]
    return doc.Document(REPORT.title, blocks, period)


def _verdict(alarms: list[Alarm], violating: str, unseen: object) -> doc.Paragraph:
    caveat = f" Monitoring was blind, wholly or in part, for {unseen}." if unseen else ""
    if any(alarm.worst_status == "violation" for alarm in alarms):
        return doc.Paragraph(f"A storage rule was broken for {violating}.{caveat}", "danger")
    if alarms:
        return doc.Paragraph(f"A storage rule may have been broken.{caveat}", "warning")
    if unseen:
        text = f"No violation was seen, which does not show that there was none.{caveat}"
        return doc.Paragraph(text, "warning")
    return doc.Paragraph("No violation was seen, and no gap in monitoring was recorded.", "good")


def _response(alarms: list[Alarm]) -> Iterator[tuple[str, doc.Cell]]:
    for verb, undone, ends in (
        ("acknowledge", "Not acknowledged", [alarm.acknowledged_at for alarm in alarms]),
        ("fix", "Not yet fixed", [alarm.cleared_at for alarm in alarms]),
    ):
        waits_s = [
            (end - alarm.opened_at).total_seconds()
            for alarm, end in zip(alarms, ends, strict=True)
            if end
        ]
        for label, pick in (("Median", median), ("Longest", max)):
            yield f"{label} time to {verb}", timedelta(seconds=pick(waits_s)) if waits_s else None
        yield undone, f"{ends.count(None):,} of {len(alarms):,} opened"


def _charts(
    warehouse: Warehouse, period: Span, violating: list[Span], unseen: list[Span]
) -> Iterator[doc.Chart]:
    zone = ZoneInfo(warehouse.time_zone)
    first, last = (
        each.astimezone(zone).date() for each in (period[0], period[1] - timedelta.resolution)
    )
    days = (last - first).days + 1
    step = 1 if days <= MOST_BARS else 7 if days <= 7 * MOST_BARS else 28
    kinds: list[tuple[str, list[Span], doc.Tone]] = [
        ("Time in violation", violating, "danger"),
        ("Time with monitoring blind", unseen, "muted"),
    ]
    for title, spans, tone in kinds:
        bars = []
        for day in (first + timedelta(days=i) for i in range(0, days, step)):
            ends = (midnight(day, warehouse), midnight(day + timedelta(days=step), warehouse))
            if length := covered(spans, ends):
                bars.append(
                    doc.Bar(f"{day:%a %Y-%m-%d}", length.total_seconds(), words(length), tone)
                )
        if bars and days > 1:
            by = "each day" if step == 1 else f"each {step} days"
            yield doc.Chart(f"{title}, for {by} that had any", bars)


REPORT = Report(
    slug="compliance",
    title="Compliance over a period",
    intro="Time in violation, time to acknowledge and to fix, repeat offenders and blind spans.",
    form=PeriodForm,
    build=build,
)
