"""Pages for connections: their settings, how they fare, and their ingest tokens."""

from datetime import timedelta

from django.http import Http404, HttpResponse
from django.utils import timezone

from hardware.contract import drivers
from hardware.models import Connection
from warehouse.models import ApiToken
from warehouse.pages import tokens
from warehouse.pages.display import Computed, Panel, badge, facts, panel, url_of
from warehouse.pages.forms import ReasonForm
from warehouse.pages.model_pages import Facts, ModelPages
from warehouse.pages.plugin_forms import PluginForm, plugin_label, setting_facts
from warehouse.pages.visit import Visit


class ConnectionForm(PluginForm):
    registry = drivers
    kind_field = "driver"


def _condition(connection: Connection) -> str:
    state = connection.state
    if not connection.enabled:
        return badge("Switched off", "secondary")
    if state.link_error or state.driver_error:
        return badge("Failing", "danger")
    limit = timedelta(seconds=connection.installation.warehouse.stale_after_s)
    if state.heard_at is None or timezone.now() - state.heard_at > limit:
        return badge("Silent", "warning")
    return badge("Receiving", "success")


def _sections(visit: Visit, connection: Connection) -> list[Panel | Facts]:
    units, rejects = visit.units, connection.rejects.all()
    state = ["heard_at", "accepted", "link_error", "driver_error"]
    sections: list[Panel | Facts] = [
        ("State", facts(connection.state, state, units)),
        ("Settings", setting_facts(drivers, connection.driver, connection.settings, units)),
        panel("Refused input", rejects, ["reason", "count", "sample", "last_at"], units, most=100),
    ]
    if connection.transport == Connection.Transport.HTTP and visit.rights.may_edit(connection):
        issued = tokens.revocable(visit).filter(connection_id=connection.pk)
        issue = ("Issue a token", url_of(connection, "token"))
        sections.append(panel("Ingest tokens", issued, tokens.COLUMNS, units, issue))
    return sections


_DRIVER = Computed("Driver", lambda each: plugin_label(drivers, each.driver), "driver")
_CONDITION = Computed("Condition", _condition)

connections = ModelPages(
    model=Connection,
    intro="How a device's readings reach an installation: by serial port or over HTTP.",
    form=ConnectionForm,
    fields=["name", "installation", "transport", "port", "baud", "tag", "enabled"],
    columns=[_CONDITION, "installation", _DRIVER, "transport"],
    details=[_CONDITION, "installation", _DRIVER, "transport", "port", "baud", "tag"],
    related=["installation__warehouse", "state"],
    sections=_sections,
)


def issue_token(visit: Visit, pk: int) -> HttpResponse:
    connection = connections.editable(visit, pk)
    if connection.transport != Connection.Transport.HTTP:
        raise Http404
    token = ApiToken(
        user=visit.rights.user,
        name=connection.name,
        scope=ApiToken.Scope.INGEST,
        warehouse=visit.warehouse,
        connection_id=pk,
    )
    path = f"/api/v1/connections/{pk}/ingest/"
    return tokens.issuing_page(visit, ReasonForm(visit.posted), token, path, url_of(connection))
