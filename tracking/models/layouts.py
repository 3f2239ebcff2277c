from django.db import models

from warehouse.models import Warehouse


class LayoutDraft(models.Model):
    """A warehouse's one draft. The row outlives the draft, so that no revision is used twice."""

    warehouse = models.OneToOneField(
        Warehouse, models.CASCADE, primary_key=True, related_name="layout_draft"
    )
    revision = models.PositiveIntegerField(default=0)
    document = models.JSONField(null=True)  # None when there is no draft
    base = models.JSONField(null=True)  # the published layout from which it was begun
    last_step = models.CharField(max_length=32, default="changed")
    last_by = models.CharField(max_length=150, default="")
    last_at = models.DateTimeField(null=True)

    def __str__(self) -> str:
        return f"Layout draft of {self.warehouse}"


class LayoutAids(models.Model):
    """The published plan placement and planner's settings. `layout.published` audits them."""

    warehouse = models.OneToOneField(
        Warehouse, models.CASCADE, primary_key=True, related_name="layout_aids"
    )
    plan = models.JSONField(null=True)
    planning = models.JSONField(default=dict)

    def __str__(self) -> str:
        return f"Layout aids of {self.warehouse}"
