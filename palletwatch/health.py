"""Whether the verdicts can be trusted right now. Silence must never look like compliance."""

from collections.abc import Collection
from datetime import timedelta
from typing import NamedTuple

from django.utils import timezone

from compliance.contract import rules
from compliance.models import JudgeState
from hardware.contract import drivers
from hardware.inbox import backlogs_s
from hardware.models import Connection, ConnectionState
from tracking.contract import filters
from tracking.handling.stage import behind
from tracking.models import Beacon, BeaconWatch, FilterState, Installation
from warehouse.models import Warehouse
from warehouse.outbox.failures import complaints

MAX_LAG_S = 10

REGISTRIES = {"driver": drivers, "filter": filters, "rule": rules}


class Problem(NamedTuple):
    warehouse_id: int
    text: str
    stalled: bool = False  # the pipeline is behind or dead, so what is shown is out of date
    tracking_lag_s: float = 0.0


def problems(warehouse_ids: Collection[int]) -> list[Problem]:
    return [
        *_replays(warehouse_ids),
        *_judging(warehouse_ids),
        *_tracking(warehouse_ids),
        *(
            Problem(pk, f"The reports of {name} are not booked yet.", stalled=True)
            for pk, name in behind(warehouse_ids)
        ),
        *_connections(warehouse_ids),
        *_beacons(warehouse_ids),
        *(Problem(*each) for each in complaints(warehouse_ids)),
    ]


def _replays(warehouse_ids: Collection[int]) -> list[Problem]:
    replays = Connection.objects.filter(
        enabled=True, transport="replay", installation__warehouse__in=warehouse_ids
    )
    return [
        Problem(pk, f"Connection {name} replays a capture. Its positions are not live data.")
        for pk, name in replays.values_list("installation__warehouse", "name")
    ]


def _judging(warehouse_ids: Collection[int]) -> list[Problem]:
    found = []
    states = {state.pk: state for state in JudgeState.objects.filter(pk__in=warehouse_ids)}
    lately = timezone.now() - timedelta(seconds=MAX_LAG_S)
    ruled = set(
        Warehouse.objects.filter(pk__in=warehouse_ids, rules__enabled=True).values_list(
            "pk", flat=True
        )
    )
    for pk in warehouse_ids:
        state = states.get(pk) or JudgeState()
        if state.judged_at is None:
            found.append(Problem(pk, "The rules have not been checked yet.", stalled=True))
        elif state.judged_at < lately:
            lag_s = (timezone.now() - state.judged_at).total_seconds()
            text = f"The rules were last checked {lag_s:,.0f} s ago."
            found.append(Problem(pk, text, stalled=True))
        if pk not in ruled:
            found.append(Problem(pk, "No storage rule is switched on."))
        found += [Problem(pk, f"Rule {name} fails: {why}") for name, why in state.failures.items()]
    return found


def _tracking(warehouse_ids: Collection[int]) -> list[Problem]:
    installations = Installation.objects.filter(warehouse__in=warehouse_ids)
    late_s = {pk: lag_s for pk, lag_s in backlogs_s(installations).items() if lag_s > MAX_LAG_S}
    failing = FilterState.objects.filter(installation__in=installations).exclude(error="")
    return [
        Problem(
            late.warehouse_id,
            f"Tracking in {late} is {late_s[late.pk]:,.0f} s behind.",
            True,
            late_s[late.pk],
        )
        for late in installations.filter(pk__in=late_s)
    ] + [
        Problem(state.installation.warehouse_id, f"{state} fails: {state.error}")
        for state in failing.select_related("installation")
    ]


def _connections(warehouse_ids: Collection[int]) -> list[Problem]:
    states = ConnectionState.objects.filter(
        connection__enabled=True, connection__installation__warehouse__in=warehouse_ids
    ).exclude(link_error="", driver_error="", is_silent=False)
    return [
        Problem(
            state.connection.installation.warehouse_id,
            f"Connection {state.connection} fails: {error}"
            if (error := state.link_error or state.driver_error)
            else f"Connection {state.connection} is silent.",
        )
        for state in states.select_related("connection__installation")
    ]


def _beacons(warehouse_ids: Collection[int]) -> list[Problem]:
    watches = BeaconWatch.objects.filter(installation__warehouse__in=warehouse_ids)
    ids = [
        each["beacon"] for found in watches.values_list("misplaced", flat=True) for each in found
    ]
    named = Beacon.objects.filter(pk__in=ids).values_list("installation__warehouse", "name")
    return [
        Problem(pk, f"Beacon {name} seems to have been moved or mistyped, so places may be wrong.")
        for pk, name in named
    ]
