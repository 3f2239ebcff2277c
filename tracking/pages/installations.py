"""Pages for installations and their beacons."""

from tracking.contract import filters
from tracking.models import Beacon, Installation
from warehouse.pages.display import Computed, Panel, link, panel
from warehouse.pages.model_pages import Facts, ModelPages
from warehouse.pages.plugin_forms import PluginForm, plugin_label, setting_facts
from warehouse.pages.visit import Visit


class InstallationForm(PluginForm):
    registry = filters
    kind_field = "filter"
    no_kind_label = "Automatic filter"


def _sections(visit: Visit, installation: Installation) -> list[Panel | Facts]:
    name, units = Computed("Name", link), visit.units
    add = ("Add beacon", f"{visit.url('beacon-add')}?installation={installation.pk}")
    more = add if visit.has(Beacon.edit_role) else None
    connect = ("Add connection", f"{visit.url('connection-add')}?installation={installation.pk}")
    connections = installation.connections.all()
    return [
        ("Settings", setting_facts(filters, installation.filter, installation.settings, units)),
        panel("Beacons", installation.beacons.all(), [name, "x_m", "y_m", "z_m"], units, more),
        panel("Connections", connections, [name, "transport"], units, more and connect),
    ]


_FILTER = Computed(
    "Filter", lambda each: plugin_label(filters, each.filter) or "Automatic", "filter"
)

installations = ModelPages(
    model=Installation,
    intro="A set of beacons, and the filter that turns their readings into places.",
    empty="There are none yet. Placing beacons under Floor, Layout editor makes the first.",
    form=InstallationForm,
    fields=["name", "tag_height_m", "start_x_m", "start_y_m"],
    columns=[_FILTER, "tag_height_m"],
    details=[_FILTER, "tag_height_m", "start_x_m", "start_y_m"],
    sections=_sections,
)
beacons = ModelPages(
    model=Beacon,
    intro="Fixed points from which tags are measured. Each belongs to an installation.",
    empty="There are none yet. Place them under Floor, Layout editor, or use “Add beacon”.",
    fields=["name", "installation", "x_m", "y_m", "z_m", "technology", "period_s", "room"],
    columns=["installation", "x_m", "y_m", "z_m"],
    search=["name", "installation__name"],
    related=["installation"],
)
