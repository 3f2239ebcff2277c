"""Prometheus metrics, read from the database at each scrape: every server gives the same."""

import time
from collections.abc import Iterable, Iterator, Mapping
from typing import Any

from django.conf import settings
from django.contrib.auth.decorators import login_not_required
from django.db import Error
from django.db.models import Count, Min, Q, Sum
from django.http import Http404, HttpRequest, HttpResponse
from django.utils.crypto import constant_time_compare
from django.views.decorators.cache import never_cache
from django.views.decorators.http import require_safe
from prometheus_client import CollectorRegistry
from prometheus_client.core import CounterMetricFamily, GaugeMetricFamily, Metric
from prometheus_client.exposition import choose_encoder
from prometheus_client.registry import Collector

from compliance.models import Alarm, JudgeState
from compliance.models.alarms import IN_STATE
from hardware.inbox import backlogs_s
from hardware.models import Connection
from palletwatch import health
from tracking.models import Installation
from warehouse.models import Delivery, Job, Warehouse

Rows = Iterable[tuple[Any, ...]]  # the labels' values, then the figure


@login_not_required
@never_cache
@require_safe
def metrics(request: HttpRequest) -> HttpResponse:
    """It covers every warehouse, so it takes the operator's token and no user's."""
    if not (token := settings.ENVIRONMENT.metrics_token.get_secret_value()):
        raise Http404
    scheme, _, given = request.headers.get("Authorization", "").partition(" ")
    if scheme.lower() != "bearer" or not constant_time_compare(given.strip(), token):
        text = "Send PALLETWATCH_METRICS_TOKEN as a bearer token.\n"
        return HttpResponse(text, "text/plain", 401, headers={"WWW-Authenticate": "Bearer"})
    registry = CollectorRegistry()
    registry.register(_Database())
    encode, media_type = choose_encoder(request.headers.get("Accept", ""))
    try:
        return HttpResponse(encode(registry), media_type)
    except Error:
        return HttpResponse("The database does not answer.\n", "text/plain", 503)


class _Database(Collector):
    def collect(self) -> Iterator[Metric]:
        ids = list(Warehouse.objects.order_by("pk").values_list("pk", flat=True))
        for part in (_readings, _pipeline, _alarms, _outbox, _jobs):
            yield from part(ids)


def _readings(ids: list[int]) -> Iterator[Metric]:
    connections = Connection.objects.order_by("pk")
    keys, labels = ("installation__warehouse", "pk"), ("connection",)
    accepted = connections.values_list(*keys, "state__accepted")
    rejected = connections.values_list(*keys).annotate(total=Sum("rejects__count"))
    yield _family("readings_accepted_total", "Readings that reached a filter", accepted, labels)
    yield _family("readings_rejected_total", "Readings and lines refused", rejected, labels)


def _pipeline(ids: list[int]) -> Iterator[Metric]:
    installations = Installation.objects.order_by("pk")
    waited_s = backlogs_s(installations)
    rows = [(w, pk, waited_s.get(pk)) for w, pk in installations.values_list("warehouse", "pk")]
    yield _family("backlog_seconds", "Age of the oldest untracked bytes", rows, ("installation",))

    judged = {pk: at for pk, at in JudgeState.objects.values_list("pk", "judged_at") if at}
    lags_s = [
        (pk, time.time() - judged[pk].timestamp() if pk in judged else float("inf")) for pk in ids
    ]
    yield _family("judge_lag_seconds", "Time since the judge had last caught up", lags_s)

    problems = health.problems(ids)
    stalled = {problem.warehouse_id for problem in problems if problem.stalled}
    counts = [(pk, sum(problem.warehouse_id == pk for problem in problems)) for pk in ids]
    yield _family("stalled", "1 if the pipeline is behind", [(pk, pk in stalled) for pk in ids])
    yield _family("health_problems", "Problems on the health page", counts)


def _alarms(ids: list[int]) -> Iterator[Metric]:
    statuses = {status: Q(status=status) for status in Alarm.Status.values}
    states = {state: which for state, which in IN_STATE.items() if state != "cleared"}
    active = _counts(ids, Alarm.objects.active(), statuses)
    outstanding = _counts(ids, Alarm.objects.outstanding(), states)
    yield _family("alarms_active", "Alarms whose condition stands", active, ("status",))
    yield _family("alarms_outstanding", "Alarms not yet done with", outstanding, ("state",))


def _outbox(ids: list[int]) -> Iterator[Metric]:
    states = {state: Q(state=state) for state in ("waiting", "failed")}
    counts = _counts(ids, Delivery.objects.filter(state__in=list(states)), states)
    yield _family("outbox_messages", "Messages not delivered", counts, ("state",))
    waiting = Delivery.objects.filter(state="waiting").order_by().values_list("warehouse")
    oldest = dict(waiting.annotate(at=Min("created_at")))
    rows = [(pk, time.time() - oldest[pk].timestamp() if pk in oldest else 0) for pk in ids]
    yield _family("outbox_wait_seconds", "Age of the oldest waiting message", rows)


def _jobs(ids: list[int]) -> Iterator[Metric]:
    counts = _counts(ids, Job.objects.all(), {state: Q(state=state) for state in Job.State.values})
    yield _family("jobs", "Long jobs that are kept", counts, ("state",))


def _counts(ids: list[int], rows: Any, kinds: Mapping[str, Q]) -> Rows:
    """With the zeros, since an alert cannot tell a missing series from a failed scrape."""
    counted = {f"n_{kind}": Count("pk", filter=which) for kind, which in kinds.items()}
    found = {
        row["warehouse"]: row for row in rows.order_by().values("warehouse").annotate(**counted)
    }
    return [(pk, kind, found.get(pk, {}).get(f"n_{kind}")) for pk in ids for kind in kinds]


def _family(name: str, meaning: str, rows: Rows, labels: tuple[str, ...] = ()) -> Metric:
    kind = CounterMetricFamily if name.endswith("_total") else GaugeMetricFamily
    family = kind(f"palletwatch_{name}", meaning, labels=["warehouse", *labels])
    for *values, figure in rows:
        family.add_metric([str(value) for value in values], max(float(figure or 0), 0))
    return family
