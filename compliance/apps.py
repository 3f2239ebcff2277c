from django.apps import AppConfig
from django.db.models.signals import post_save


class ComplianceConfig(AppConfig):
    name = "compliance"

    def ready(self) -> None:
        from compliance.rulebook import give_default_rules

        post_save.connect(give_default_rules, "warehouse.Warehouse")
