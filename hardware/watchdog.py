"""Keeps a fault on record for each dead connection. The sweep runs it, so it needs no bytes."""

from datetime import UTC, datetime, timedelta

from django.utils import timezone

from hardware.models import ConnectionState
from warehouse import work
from warehouse.clock import horizon_s
from warehouse.models import Fault, Warehouse

KEY_PREFIX = "connection "
REMEDY = (
    "Check the device, its power and its cable or network. "
    "If it is out of service, switch the connection off."
)


def due() -> list[int]:
    wired = Warehouse.objects.filter(installations__connections__isnull=False)
    faulty = Fault.objects.values_list("warehouse", flat=True)
    return list({*wired.values_list("pk", flat=True), *faulty})


def watch(warehouse_id: int) -> bool:
    """It writes only what has changed, and the next sweep mends a race between two runs."""
    states = ConnectionState.objects.filter(connection__installation__warehouse=warehouse_id)
    wanted = {}
    for state in states.select_related("connection__installation__warehouse").defer("decoder"):
        _time_silence(state)
        if state.connection.enabled and (trouble := _trouble(state)):
            wanted[f"{KEY_PREFIX}{state.pk}"] = {
                "title": f"Connection {state.connection} is down",
                "message": f"{trouble} Pallets that it tracks may move unseen.",
                "remedy": REMEDY,
            }
    faults = Fault.objects.filter(warehouse=warehouse_id, key__startswith=KEY_PREFIX)
    stored = {
        row.pop("key"): row for row in map(dict, faults.values("key", "title", "message", "remedy"))
    }
    if stored != wanted:
        faults.exclude(key__in=wanted).delete()
        for key, wording in wanted.items():
            Fault.objects.update_or_create(wording, warehouse_id=warehouse_id, key=key)
        work.request("judge", warehouse_id)
    return False


def _time_silence(state: ConnectionState) -> None:
    """Only bytes end a silence, so a change of the clock cannot."""
    unchanged = ConnectionState.objects.filter(pk=state.pk, heard_at=state.heard_at)
    now, horizon = timezone.now(), datetime.fromtimestamp(horizon_s(), UTC)
    limit = timedelta(seconds=state.connection.installation.warehouse.stale_after_s)
    if not state.connection.enabled or state.connection.may_be_quiet:
        if state.watched_since:
            unchanged.update(watched_since=None, is_silent=False)
    elif state.watched_since is None or state.watched_since > horizon:
        unchanged.update(watched_since=now)
    elif state.heard_at and state.heard_at > horizon:
        unchanged.update(heard_at=now, rate_since_s=0, rate_counted=0)
    elif (
        not state.is_silent
        and now - max(state.watched_since, state.heard_at or state.watched_since) > limit
    ):
        state.is_silent = bool(unchanged.update(is_silent=True))


def _trouble(state: ConnectionState) -> str:
    if error := state.link_error or state.driver_error:
        return f"It fails: {error.rstrip('.')}."
    if not state.is_silent:
        return ""
    if state.heard_at is None:
        return "Nothing has ever arrived on it."
    return "Nothing has arrived on it for longer than the silence limit."
