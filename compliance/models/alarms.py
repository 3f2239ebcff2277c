from django.db import models

from warehouse.models import User, Warehouse


class AlarmQuerySet(models.QuerySet["Alarm"]):
    def active(self) -> "AlarmQuerySet":
        return self.filter(cleared_at=None)


class Alarm(models.Model):
    """One spell of one finding. It copies what it says, so it reads the same after any edit."""

    class Status(models.TextChoices):
        """In rising order."""

        WARNING = "warning"
        POSSIBLE = "possible"
        VIOLATION = "violation"

    class State(models.TextChoices):
        OPEN = "open"
        ACKNOWLEDGED = "acknowledged"
        CLEARED = "cleared"

    warehouse = models.ForeignKey(Warehouse, models.PROTECT, related_name="alarms")
    key = models.TextField()  # the finding's key, as JSON
    rule_id = models.BigIntegerField(null=True)  # empty for what is unknown
    rule_name = models.CharField("rule", max_length=200)
    citation = models.TextField(blank=True)
    kind = models.CharField(max_length=64)
    # These follow the finding while it lasts, and are audited at each transition.
    status = models.CharField(max_length=16, choices=Status)
    pallets = models.JSONField(default=list)  # sorted codes
    measured = models.CharField(max_length=64, blank=True)  # an exact decimal, in `unit`
    limit = models.CharField(max_length=64, blank=True)
    unit = models.CharField(max_length=32, blank=True)
    message = models.TextField()
    remedy = models.TextField(blank=True)
    # Why it has not cleared although the finding is gone; empty while the finding stands.
    held_because = models.CharField(max_length=200, blank=True)

    worst_status = models.CharField(max_length=16, choices=Status)
    began_at = models.DateTimeField()  # when the rule was first seen broken, before the delay
    opened_at = models.DateTimeField()
    acknowledged_at = models.DateTimeField(null=True)
    acknowledged_by = models.ForeignKey(User, models.PROTECT, null=True, related_name="+")
    comment = models.TextField(blank=True)
    cleared_at = models.DateTimeField(null=True)

    objects = AlarmQuerySet.as_manager()

    class Meta:
        ordering = ["-pk"]
        constraints = [
            models.UniqueConstraint(
                name="one_active_alarm_for_a_finding",
                fields=["warehouse", "key"],
                condition=models.Q(cleared_at=None),
            )
        ]

    def __str__(self) -> str:
        if 1 <= len(self.pallets) <= 2:
            return f"{self.rule_name}: {' and '.join(self.pallets)}"
        return self.rule_name

    @property
    def state(self) -> "Alarm.State":
        if self.cleared_at:
            return self.State.CLEARED
        return self.State.ACKNOWLEDGED if self.acknowledged_at else self.State.OPEN
