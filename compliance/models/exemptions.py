from django.db import models
from django.utils import timezone

from warehouse.models import User, Warehouse


class ExemptionQuerySet(models.QuerySet["Exemption"]):
    def in_force(self) -> "ExemptionQuerySet":
        return self.filter(revoked_at=None, expires_at__gt=timezone.now())


class Exemption(models.Model):
    """Leave to break a rule for a time. It is never edited, and outlives what it names."""

    warehouse = models.ForeignKey(Warehouse, models.PROTECT, related_name="exemptions")
    rule_id = models.BigIntegerField(null=True)
    rule_name = models.CharField("rule", max_length=200)
    scope = models.TextField("covers")  # in words, as it was approved
    pallet_ids = models.JSONField(default=list)  # not codes, which may pass to other pallets
    material_id = models.BigIntegerField(null=True)
    alarm_id = models.BigIntegerField(null=True)
    alarm_status = models.CharField(max_length=16, blank=True)  # how grave that alarm then was

    reason = models.TextField()
    approved_by = models.ForeignKey(User, models.PROTECT, related_name="+")
    approved_at = models.DateTimeField()
    expires_at = models.DateTimeField()
    revoked_at = models.DateTimeField(null=True)
    revoked_by = models.ForeignKey(User, models.PROTECT, null=True, related_name="+")

    objects = ExemptionQuerySet.as_manager()

    class Meta:
        ordering = ["-pk"]

    def __str__(self) -> str:
        return f"Exemption {self.pk} from {self.rule_name}"

    @property
    def state(self) -> str:
        if self.revoked_at:
            return "revoked"
        return "in force" if self.expires_at > timezone.now() else "expired"
