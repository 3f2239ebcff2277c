"""The layout editor's page. Its script reads and saves the draft through the draft's routes."""

from django.http import HttpResponse
from django.middleware.csrf import get_token

from tracking.pages.planner import panel_context
from warehouse.audit.context import MAX_REASON_CHARS
from warehouse.models import Role, Zone
from warehouse.pages.visit import Visit, require
from warehouse.plan_images import MAX_BYTES


def show(visit: Visit) -> HttpResponse:
    require(visit.has(Role.ADMINISTRATOR))
    setup = {
        "csrf": get_token(visit.request),
        "length_unit": visit.units.length_unit,
        "zone_kinds": Zone.Kind.choices,
        "max_plan_bytes": MAX_BYTES,
    }
    return visit.render(
        "editor/editor.html",
        title="Layout editor",
        editor_setup=setup,
        max_reason_chars=MAX_REASON_CHARS,
        **panel_context(visit),
    )
