"""What a message about alarms says."""

from typing import Any
from zoneinfo import ZoneInfo

from django.conf import settings
from django.urls import reverse
from django.utils import timezone

from compliance.models.alarms import Alarm, gravity
from warehouse.outbox import Message

MAX_LISTED = 25

HEADLINES = {
    "opened": "New",
    "worsened": "Worse",
    "escalated": "Nobody has acknowledged",
    "acknowledged": "Acknowledged",
    "cleared": "Cleared",
    "shelved": "Shelved",
    "unshelved": "Back from the shelf",
    "suppressed": "Exempted",
    "unsuppressed": "No longer exempt",
    "assigned": "Assigned to you",
}
_STATUSES = {"warning": "warning", "possible": "possible violation", "violation": "violation"}


def for_machines(alarm: Alarm, verb: str) -> Message:
    names = "id group state status worst_status citation pallets message remedy measured limit unit"
    facts = {name: getattr(alarm, name) for name in names.split()}
    data = {
        "time": timezone.now().isoformat(),
        "alarm": {**facts, "rule": alarm.rule_name, "opened_at": alarm.opened_at.isoformat()},
    }
    return Message(f"alarm.{verb}", f"{alarm}: {verb}", data=data)


def entry(alarm: Alarm) -> dict[str, Any]:
    """What is kept of each alarm while its message gathers more."""
    citation = alarm.citation and f"({alarm.citation})"
    parts = (f"{alarm.rule_name}:", alarm.message, citation, alarm.remedy)
    return {"id": alarm.pk, "status": alarm.worst_status, "text": " ".join(filter(None, parts))}


def for_people(alarm: Alarm, verb: str, entries: list[dict[str, Any]]) -> Message:
    """`alarm` is the latest of the group's `entries`."""
    entries = sorted({e["id"]: e for e in entries}.values(), key=lambda e: -gravity(e["status"]))
    warehouse, count = alarm.warehouse, len(entries)
    what = str(alarm) if count == 1 else f"{count} alarms about {alarm.cause or alarm.rule_name}"
    subject = f"{HEADLINES[verb]}: {what} ({_STATUSES[entries[0]['status']]}) in {warehouse}"
    zone = ZoneInfo(warehouse.time_zone)
    lines = [f"{subject}, at {timezone.now().astimezone(zone):%Y-%m-%d %H:%M:%S %Z}.", ""]
    lines += [f"- {each['text']}" for each in entries[:MAX_LISTED]]
    if count > MAX_LISTED:
        lines.append(f"- And {count - MAX_LISTED} more.")
    if verb == "acknowledged":
        lines += ["", f"{alarm.acknowledged_by} wrote: {alarm.comment}"]
    elif verb == "shelved" and alarm.shelved_until:
        until = alarm.shelved_until.astimezone(zone)
        lines += ["", f"Shelved until {until:%Y-%m-%d %H:%M %Z}: {alarm.shelved_because}"]
    elif verb == "cleared":  # it must not read as an all clear
        lines += ["", f"Alarms still active in {warehouse}: {warehouse.alarms.active().count()}."]
    if site := settings.READ_ENVIRONMENT().url:
        lines += ["", site + reverse("alarm-detail", args=[warehouse.pk, entries[0]["id"]])]
    return Message(f"alarm.{verb}", subject, "\n".join(lines), {"alarms": entries})
