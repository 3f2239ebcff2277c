"""Pages for storage rules."""

from django.contrib import messages
from django.http import HttpResponse
from django.shortcuts import redirect

from compliance.contract import rules as plugins
from compliance.models import Rule
from compliance.pages.rule_changes import RulePages
from compliance.rulebook import DEFAULT_PACK, add_pack
from warehouse.pages.display import Computed
from warehouse.pages.plugin_forms import PluginForm, plugin_label, setting_facts
from warehouse.pages.visit import Visit, require


class RuleForm(PluginForm):
    registry = plugins
    kind_field = "plugin"


_KIND = Computed("Kind", lambda rule: plugin_label(plugins, rule.plugin), "plugin")

rules = RulePages(
    model=Rule,
    intro="What raises an alarm. You see what a change does to the alarms before it is saved.",
    form=RuleForm,
    fields=["name", "citation", "enabled"],
    columns=[_KIND, "citation", "enabled"],
    details=[_KIND, "citation", "enabled", "pack"],
    search=["name", "citation"],
    sections=lambda visit, rule: [
        ("Settings", setting_facts(plugins, rule.plugin, rule.settings, visit.units))
    ],
)


def restore_pack(visit: Visit) -> HttpResponse:
    require(visit.has(Rule.edit_role))
    if visit.posted is not None:
        names = ", ".join(rule.name for rule in add_pack(visit.warehouse, DEFAULT_PACK))
        messages.success(visit.request, f"Restored: {names}." if names else "None was missing.")
    return redirect(visit.url("rule-list"))
