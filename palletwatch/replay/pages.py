"""The replay page, and the moments that it asks for."""

import json
from datetime import UTC, datetime
from typing import Any

from django.http import HttpResponse, JsonResponse
from django.utils import timezone

from compliance.history import opening_time
from compliance.models import Alarm
from palletwatch.replay.scenes import scene_at
from warehouse.errors import InputError
from warehouse.history import Moment, first_time
from warehouse.history.pruning import pruned_at
from warehouse.pages.visit import Visit

MAX_OFFERED_ALARMS = 100


def show(visit: Visit) -> HttpResponse:
    alarms = list(visit.warehouse.alarms.all()[:MAX_OFFERED_ALARMS])
    return visit.render("replay/replay.html", alarms=alarms)


def moment(visit: Visit) -> HttpResponse:
    """A time outside the record gives the nearest one inside it, and says so."""
    try:
        asked = _asked_time(visit)
    except InputError as error:
        return JsonResponse({"error": str(error)}, status=400)
    first, last = first_time(visit.warehouse.pk), timezone.now()
    time = max(first, min(asked, last))
    local = timezone.localtime(time)
    message: dict[str, Any] = {
        "at_s": time.timestamp(),
        "first_s": first.timestamp(),
        "last_s": last.timestamp(),
        "local": f"{local:%Y-%m-%dT%H:%M:%S}",
        "label": f"{local:%a %Y-%m-%d %H:%M:%S %Z}",
        "note": "The record begins here." if asked <= first else "",
        **scene_at(Moment(visit.warehouse.pk, time)),
    }
    message["pruned"] = _pruning_notice(visit.warehouse.pk, time)
    if asked > last:
        message["note"] = "The record ends here."
    text = json.dumps(message, separators=(",", ":")).replace("<", r"\u003c")
    return HttpResponse(text, content_type="application/json")


def _pruning_notice(warehouse_id: int, time: datetime) -> str:
    span = pruned_at(warehouse_id, time)
    if span is None:
        return ""
    start, end = (
        f"{timezone.localtime(each):%Y-%m-%d %H:%M:%S}" for each in (span.start, span.end)
    )
    return (
        f"Places from {start} to {end} are no longer kept, so none is drawn."
        " That does not mean an empty floor. The inventory and the alarms are as recorded."
    )


def _asked_time(visit: Visit) -> datetime:
    query = visit.request.GET
    try:
        if "alarm" in query:
            return opening_time(visit.warehouse.alarms.get(pk=int(query["alarm"])))
        if "local" in query:
            typed = datetime.fromisoformat(query["local"])
            return typed if typed.tzinfo else timezone.make_aware(typed)
        if "at" in query:
            return datetime.fromtimestamp(float(query["at"]), UTC)
    except Alarm.DoesNotExist as error:
        raise InputError("This warehouse has no such alarm.") from error
    except (ValueError, OverflowError, OSError) as error:
        raise InputError("That is not a date and time, or an alarm's number.") from error
    return timezone.now()
