"""A period's alarms by rule, by pallet and one by one."""

from collections import defaultdict
from collections.abc import Iterable

from compliance.models import Alarm
from compliance.reports import document as doc
from compliance.reports.spans import Span, covered, merged
from warehouse.pages.display import url_of

MOST_OFFENDERS = 20


def alarm_spans(alarms: Iterable[Alarm], period: Span) -> list[Span]:
    return [(alarm.began_at, alarm.cleared_at or period[1]) for alarm in alarms]


def by_rule(alarms: list[Alarm], period: Span) -> doc.Table:
    groups = defaultdict(list)
    for alarm in alarms:
        groups[alarm.rule_name, alarm.citation].append(alarm)
    rows = [
        (
            *rule,
            len(own),
            covered(alarm_spans((a for a in own if a.worst_status == "violation"), period), period),
            covered(alarm_spans(own, period), period),
        )
        for rule, own in sorted(groups.items(), key=lambda group: -len(group[1]))
    ]
    columns = ["Rule", "Citation", "Alarms", "In violation", "In alarm"]
    return doc.Table("By rule", columns, rows, "No rule raised an alarm.")


def offenders(alarms: list[Alarm], period: Span) -> doc.Table:
    groups = defaultdict(list)
    for alarm in alarms:
        for code in [alarm.cause] if alarm.cause else alarm.pallets:
            groups[code].append(alarm)
    rows = [
        (
            code,
            spells,
            len(own),
            covered(spans, period),
            ", ".join(sorted({a.rule_name for a in own})),
        )
        for code, own in groups.items()
        if (spells := len(merged(spans := alarm_spans(own, period), period))) > 1
    ]
    rows.sort(key=lambda row: (-row[1], -row[3], row[0]))
    note = "Pallets that came back into alarm. Alarms that overlap are one occasion."
    if len(rows) > MOST_OFFENDERS:
        note += f" The worst {MOST_OFFENDERS} of {len(rows):,}."
    columns = ["Pallet", "Occasions", "Alarms", "In alarm", "Rules"]
    return doc.Table("Repeat offenders", columns, rows[:MOST_OFFENDERS], "None.", note)


def register(alarms: list[Alarm]) -> doc.Table:
    rows = [
        (
            alarm.began_at,
            doc.Link(f"{alarm.pk}. {alarm}", url_of(alarm)),
            alarm.get_worst_status_display() + (", exempted" if alarm.exemption_id else ""),
            alarm.acknowledged_at - alarm.opened_at if alarm.acknowledged_at else "No",
            alarm.cleared_at - alarm.opened_at if alarm.cleared_at else "Not yet",
            alarm.corrective_action or alarm.comment or None,
        )
        for alarm in alarms
    ]
    columns = ["Began", "Alarm", "At worst", "Acknowledged after", "Fixed after", "Action taken"]
    return doc.Table("Every alarm", columns, rows)
