"""Pages for connections: their settings, how they fare, and their ingest tokens."""

from itertools import chain

from django.http import Http404, HttpResponse

from hardware.contract import drivers
from hardware.models import Connection
from hardware.pages import feeding, progress
from hardware.pages.connection_form import LINK_FIELDS, ConnectionForm
from warehouse.models import ApiToken
from warehouse.pages import tokens
from warehouse.pages.display import Column, Computed, Panel, facts, panel, url_of
from warehouse.pages.forms import ReasonForm
from warehouse.pages.model_pages import Facts, ModelPages
from warehouse.pages.plugin_forms import plugin_label, setting_facts
from warehouse.pages.visit import Visit


def _sections(visit: Visit, connection: Connection) -> list[Panel | Facts]:
    units, rejects = visit.units, connection.rejects.all()
    state: list[Column] = [
        Computed("Last heard", lambda each: each.heard_at),
        Computed("Readings accepted", lambda each: f"{each.accepted:,}"),
    ]
    sections: list[Panel | Facts] = [
        ("Link", facts(connection, _LINK_FACTS.get(connection.transport, []), units)),
        ("How to feed it", feeding.instructions(visit, connection)),
        ("State", facts(connection.state, state, units)),
        ("Settings", setting_facts(drivers, connection.driver, connection.settings, units)),
        panel("Refused input", rejects, ["reason", "count", "sample", "last_at"], units, most=100),
    ]
    if connection.takes_tokens and visit.rights.may_edit(connection):
        issued = tokens.revocable(visit).filter(connection_id=connection.pk)
        issue = ("Issue a token", url_of(connection, "token"))
        sections.append(panel("Ingest tokens", issued, tokens.COLUMNS, units, issue))
    return sections


_DRIVER = Computed("Driver", lambda each: plugin_label(drivers, each.driver), "driver")
_CONDITION = Computed("Condition", progress.condition)

_LINK_FACTS: dict[str, list[Column]] = {
    "serial": ["port", "baud"],
    "mqtt": [
        Computed("Broker", lambda each: str(each.broker)),
        "mqtt_tls",
        Computed("Own CA certificate", lambda each: bool(each.mqtt_ca)),
        "mqtt_username",
        Computed("Password stored", lambda each: bool(each.mqtt_password)),
    ],
    "replay": ["capture_name", "replay_rate_hz"],
}

connections = ModelPages(
    model=Connection,
    intro="How a device's readings reach an installation: by serial port, MQTT, HTTP or a gateway.",
    form=ConnectionForm,
    fields=["name", "installation", "transport", "tag", *chain(*LINK_FIELDS.values()), "enabled"],
    columns=[_CONDITION, "installation", _DRIVER, "transport"],
    details=[_CONDITION, "installation", _DRIVER, "transport", "tag"],
    related=["installation__warehouse", "state"],
    sections=_sections,
    context=lambda visit, connection: {"steps": progress.steps(visit, connection)},
)


def issue_token(visit: Visit, pk: int) -> HttpResponse:
    connection = connections.editable(visit, pk)
    if not connection.takes_tokens:
        raise Http404
    token = ApiToken(
        user=visit.rights.user,
        name=connection.name,
        scope=ApiToken.Scope.INGEST,
        warehouse=visit.warehouse,
        connection_id=pk,
    )
    path = feeding.feed_path(connection)
    return tokens.issuing_page(visit, ReasonForm(visit.posted), token, path, url_of(connection))
