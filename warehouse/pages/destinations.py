"""Pages for destinations and the delivery log. They are for administrators alone."""

import re
from collections.abc import Callable
from typing import Any

from django.contrib import messages
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect

from warehouse.models import Delivery, Destination, Role
from warehouse.models.destinations import KIND_FIELDS
from warehouse.outbox import failures, writing
from warehouse.pages.destination_form import DestinationForm
from warehouse.pages.display import Column, Computed, Panel, badge, facts, link, panel, url_of
from warehouse.pages.forms import ReasonForm
from warehouse.pages.lists import choice_filter, listing
from warehouse.pages.model_pages import Facts, ModelPages
from warehouse.pages.visit import Visit, require, submit


def _state(delivery: Delivery) -> str:
    if delivery.state == Delivery.State.WAITING and delivery.error:
        return badge("Retrying", "warning")
    tone = {"waiting": "secondary", "delivered": "success", "failed": "danger"}[delivery.state]
    return badge(delivery.get_state_display(), tone)


def _target(destination: Destination) -> str:
    if destination.kind == Destination.Kind.APPRISE:
        return f"{destination.apprise_url.partition('://')[0]}://…"
    if destination.kind == Destination.Kind.WEBHOOK:
        return "/".join(re.split("[/?#]", destination.webhook_url)[:3]) + "/…"
    return destination.recipients or f"{destination.mqtt_topic} on {destination.mqtt_host}"


_TARGET = Computed("Sends to", _target)
_STATE = Computed("State", _state, "state")
_TO = Computed("To", lambda each: each.destination or each.recipients, "destination__name")
_LOG: list[Column] = [
    Computed("Message", link, "subject"),
    "created_at",
    _STATE,
    "attempts",
    "error",
]
_HEARS = ["enabled", "hears_alarms", "least_status", "only_escalations", "hears_events"]


def _sections(visit: Visit, destination: Destination) -> list[Panel | Facts]:
    more = ("Whole delivery log", visit.url("delivery-list"))
    log = panel("Deliveries", destination.deliveries.all(), _LOG, visit.units, more)
    stuck = failures.failing([visit.warehouse.pk]).filter(destination=destination).first()
    return [("Failing", facts(stuck, ["error", "attempts"], visit.units) if stuck else []), log]


destinations = ModelPages(
    model=Destination,
    intro="Who and what is told of alarms: people by e-mail or Apprise, and a siren or another "
    "system by webhook or MQTT.",
    form=DestinationForm,
    fields=[
        "name",
        *(name for names in KIND_FIELDS.values() for name in names),
        *_HEARS[1:],
        "enabled",
    ],
    columns=["kind", _TARGET, "least_status", "only_escalations", "enabled"],
    details=["kind", _TARGET, *_HEARS],
    sections=_sections,
    may_see=lambda visit: visit.has(Role.ADMINISTRATOR),
)


def send_test(visit: Visit, pk: int) -> HttpResponse:
    destination = destinations.editable(visit, pk)
    return _queue(visit, destination, "Send a test", lambda: writing.send_test(destination))


def show_log(visit: Visit) -> HttpResponse:
    search = ["subject", "recipients", "destination__name"]
    filters = {"state": choice_filter("state", "State", Delivery.State.choices)}
    return visit.render(
        "pages/list.html",
        title="Delivery log",
        intro="Every message of the last 90 days, and how it fared.",
        empty="Nothing has been sent yet. Add a destination, and send it a test.",
        **listing(visit, _deliveries(visit), [_LOG[0], _TO, *_LOG[1:]], search, filters),
    )


def show_delivery(visit: Visit, pk: int) -> HttpResponse:
    delivery = get_object_or_404(_deliveries(visit), pk=pk)
    is_waiting = delivery.state == Delivery.State.WAITING
    files = list(delivery.attachments.values_list("name", flat=True))
    columns: list[Column] = [_TO, *_LOG[1:], "finished_at", "event", "message_id"]
    columns.append(Computed("Attachments", lambda _: files))
    return visit.render(
        "warehouse/delivery_detail.html",
        title=delivery.subject,
        object=delivery,
        plural="Delivery log",
        list_url=visit.url("delivery-list"),
        again_url=not is_waiting and url_of(delivery, "again"),
        facts=[("Details", facts(delivery, columns, visit.units))],
    )


def redeliver(visit: Visit, pk: int) -> HttpResponse:
    delivery = get_object_or_404(_deliveries(visit), pk=pk)
    return _queue(visit, delivery, "Send again", lambda: writing.redeliver(delivery))


def _deliveries(visit: Visit) -> Any:
    require(visit.has(Role.ADMINISTRATOR))
    return visit.warehouse.deliveries.select_related("destination")


def _queue(visit: Visit, thing: Any, button: str, write: Callable[[], Delivery]) -> HttpResponse:
    form, written = ReasonForm(visit.posted), []
    if submit(form, lambda: written.append(write())):
        messages.info(visit.request, "It is in the outbox. Reload this page to see how it fared.")
        return redirect(url_of(written[0]))
    title = f"{button}: {thing}"
    return visit.render(
        "pages/form.html", title=title, form=form, button=button, back=url_of(thing)
    )
