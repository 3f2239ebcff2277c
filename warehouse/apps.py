from typing import Any

from django.apps import AppConfig, apps
from django.db import connection
from django.db.migrations.executor import MigrationExecutor
from django.db.models.signals import post_migrate, pre_delete

from warehouse.hazards import STANDARD_CLASSES


class WarehouseConfig(AppConfig):
    name = "warehouse"

    def ready(self) -> None:
        from warehouse.models.base import Audited, audit_deletion

        for model in apps.get_models():
            if issubclass(model, Audited):
                pre_delete.connect(audit_deletion, model)
        post_migrate.connect(add_standard_classes, self)


def add_standard_classes(**_: Any) -> None:
    from warehouse.models import AuditHead, HazardClass

    executor = MigrationExecutor(connection)
    if executor.migration_plan(executor.loader.graph.leaf_nodes()):
        return  # today's models do not fit a database that is only partly migrated
    AuditHead.objects.get_or_create(pk=1)
    known = {hazard.code: hazard for hazard in HazardClass.objects.all()}
    for standard in STANDARD_CLASSES:
        if standard.code not in known:
            parent = known[standard.parent] if standard.parent else None
            known[standard.code] = HazardClass.objects.create(
                code=standard.code, name=standard.name, parent=parent
            )
