"""The story of one alarm, as it was recorded at the time."""

from datetime import timedelta
from decimal import Decimal
from html import unescape
from typing import Any

from django import forms
from django.db.models import Q
from django.utils import timezone
from django.utils.html import strip_tags
from django.utils.safestring import SafeString
from django.utils.text import capfirst

from compliance.contract import rules as plugins
from compliance.history import opening_time, steps_of
from compliance.models import Alarm, Rule
from compliance.reports.document import Block, Cell, Document, Facts, Heading, Paragraph, Table
from compliance.reports.incident_floor import floor_blocks
from compliance.reports.report import Report, ReportForm
from compliance.rules.figures import rounded_apart
from warehouse.audit.trail import Values
from warehouse.errors import InputError
from warehouse.history import Moment, Stock, stock_at
from warehouse.models import AuditEntry, Warehouse
from warehouse.pages.plugin_forms import plugin_label, setting_facts
from warehouse.units import UnitSystem

LEAD_UP = timedelta(hours=1)
MAX_EDITS = 200


class AlarmForm(ReportForm):
    alarm = forms.IntegerField(label="Alarm number", min_value=1, max_value=2**63 - 1)

    def prepare(self) -> None:
        self.initial["alarm"] = self.warehouse.alarms.values_list("pk", flat=True).first()


def build(warehouse: Warehouse, asked: dict[str, Any]) -> Document:
    alarm = warehouse.alarms.filter(pk=asked["alarm"]).first()
    if alarm is None:
        raise InputError(f"This warehouse has no alarm {asked['alarm']}.")
    moment, units = Moment(warehouse.pk, opening_time(alarm)), warehouse.unit_system
    opened = steps_of([alarm.pk])[0].after_values or {}
    stock = stock_at(moment)
    notes = alarm.notes.select_related("author").order_by("pk")
    with timezone.override(warehouse.time_zone):
        blocks: list[Block] = [
            Paragraph(
                opened["message"], "danger" if opened["status"] == "violation" else "warning"
            ),
            _summary(alarm, opened),
            *floor_blocks(moment, stock, opened["pallets"], units),
            *_rule(alarm, moment, units),
            _timeline(alarm, stock, opened["pallets"]),
            Table(
                "Notes",
                ["Time", "Who", "Note"],
                [[note.written_at, str(note.author), note.text] for note in notes],
            ),
        ]
    period = (alarm.began_at, alarm.cleared_at or timezone.now())
    return Document(f"Incident report: alarm {alarm.pk}", blocks, period)


def _summary(alarm: Alarm, opened: Values) -> Facts:
    figures: list[tuple[str, Cell]] = []
    if opened["measured"] and opened["limit"]:
        measured, limit = rounded_apart(Decimal(opened["measured"]), Decimal(opened["limit"]), 1)
        figures = [
            ("Measured at opening", f"{measured:,f} {opened['unit']}"),
            ("Limit", f"{limit:,f} {opened['unit']}"),
        ]
    return Facts(
        [
            ("Rule", opened["rule_name"]),
            ("Citation", opened["citation"]),
            *figures,
            ("At worst", Alarm.Status(alarm.worst_status).label),
            ("State now", alarm.state.label),
            ("Opened", alarm.opened_at),
            ("Acknowledged", alarm.acknowledged_at or "Not yet"),
            ("Cleared", alarm.cleared_at or "Not yet"),
            ("Lasted", alarm.cleared_at - alarm.began_at if alarm.cleared_at else "Still active"),
            ("Assigned to", str(alarm.assigned_to or "Nobody")),
            ("Corrective action", alarm.corrective_action or "None recorded"),
        ]
    )


def _rule(alarm: Alarm, moment: Moment, units: UnitSystem) -> list[Block]:
    heading = Heading("The rule as it then read")
    if alarm.rule_id is None:
        return [heading, Paragraph("This is a built-in check, which has no settings.")]
    rule = moment.things(Rule, [alarm.rule_id]).get(alarm.rule_id)
    if rule is None:
        return [heading, Paragraph("The rule was deleted just before the alarm opened.", "warning")]
    settings = setting_facts(plugins, rule.plugin, rule.settings, units)
    pairs = [("Name", rule.name), ("Kind", plugin_label(plugins, rule.plugin)), *settings]
    blocks: list[Block] = [heading, Facts([(label, _plain(value)) for label, value in pairs])]
    later = AuditEntry.objects.filter(
        object_type="rule", object_id=rule.pk, sequence__gt=moment.sequence
    )
    if last := later.first():
        verb, day = last.action.partition(".")[2], timezone.localdate(last.time)
        blocks.append(Paragraph(f"It has since been {verb}, on {day} by {last.actor}.", "muted"))
    return blocks


def _plain(value: str) -> str:
    if isinstance(value, SafeString):
        return unescape(strip_tags(value.replace("</div><div>", "; ")))
    return value


def _timeline(alarm: Alarm, stock: Stock, codes: list[str]) -> Table:
    named = set(codes)
    pallet_ids = [pk for pk, pallet in stock.pallets.items() if pallet.code in named][:MAX_EDITS]
    line_ids = [line.pk for pk in pallet_ids for line in stock.lines[pk]][:MAX_EDITS]
    edits = AuditEntry.objects.filter(
        Q(object_type="pallet", object_id__in=pallet_ids)
        | Q(object_type="palletline", object_id__in=line_ids)
        | Q(object_type="rule", object_id=alarm.rule_id or 0),
        time__range=(alarm.began_at - LEAD_UP, alarm.cleared_at or timezone.now()),
    )
    entries = sorted([*steps_of([alarm.pk]), *edits[:MAX_EDITS]], key=lambda entry: entry.sequence)
    note = "With the edits to its pallets and its rule, from an hour before it began."
    if len(pallet_ids) == MAX_EDITS or edits.count() > MAX_EDITS:
        note += f" Only {MAX_EDITS} of those are shown: see the audit trail for the rest."
    return Table(
        "Timeline: who did what",
        ["Time", "Who", "What", "Reason or comment", "Entry"],
        [[each.time, each.actor, _deed(each), each.reason, each.sequence] for each in entries],
        note=note,
    )


def _deed(entry: AuditEntry) -> str:
    verb = entry.action.partition(".")[2].replace("_", " ")
    if entry.object_type == "alarm":
        return f"Alarm {verb}"
    after = entry.after_values or {}
    target = after.get("slot") or after.get("vehicle")
    if after.get("departed_at") or after.get("source") == "none":
        verb = "left the warehouse" if "departed_at" in after else "lost its place"
    return capfirst(f"{entry.object_name} {verb}{f' to {target}' if target else ''}")


REPORT = Report(
    slug="incident",
    title="Incident report",
    intro="One alarm: the floor and the rule as they were, and who did what.",
    build=build,
    form=AlarmForm,
    schedulable=False,
)
