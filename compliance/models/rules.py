from django.db import models

from compliance.contract import rules
from warehouse import feed
from warehouse.audit.trail import Values
from warehouse.models import Audited, Role, Warehouse
from warehouse.models.plugins import checked_settings


class Rule(Audited):
    edit_role = Role.OFFICER

    warehouse = models.ForeignKey(Warehouse, models.CASCADE, related_name="rules")
    name = models.CharField(max_length=200)
    plugin = models.CharField("kind", max_length=64)
    settings = models.JSONField(default=dict, blank=True)
    citation = models.CharField(max_length=500, blank=True)
    enabled = models.BooleanField(default=True)
    pack = models.CharField(max_length=64, blank=True, editable=False)
    pack_key = models.CharField(max_length=64, blank=True, editable=False)
    pack_version = models.PositiveIntegerField(default=1, editable=False)
    pack_digest = models.CharField(max_length=64, blank=True, editable=False)  # before any edit

    class Meta:
        ordering = ["pk"]

    def __str__(self) -> str:
        return self.name

    def validate(self) -> None:
        self.require_unique("name", warehouse=self.warehouse)
        # A rule whose plugin is gone can still be switched off.
        if self.enabled or self.plugin in rules.loaded or not self.pk:
            self.settings = checked_settings(rules, "plugin", self.plugin, self.settings)

    def changed(self, before: Values | None) -> None:
        feed.publish_edit(self.warehouse_id)

    def deleting(self) -> None:
        feed.publish_edit(self.warehouse_id)
