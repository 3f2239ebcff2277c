from hashlib import sha256
from typing import Any

from django.db import models
from django.db.models import Q

from compliance.models.exemptions import Exemption
from warehouse.models import User, Warehouse

PALLET_GROUP = "pallet:"

_ANNOUNCED = Q(cleared_at=None, exemption=None, shelved_until=None)
IN_STATE = {
    "open": _ANNOUNCED & Q(acknowledged_at=None),
    "acknowledged": _ANNOUNCED & Q(acknowledged_at__isnull=False),
    "returned": Q(returned=True),
    "shelved": Q(cleared_at=None, exemption=None, shelved_until__isnull=False),
    "suppressed": Q(cleared_at=None, exemption__isnull=False),
    "cleared": Q(cleared_at__isnull=False, returned=False),
}
_EARLY = Q(worst_status="warning")


class AlarmQuerySet(models.QuerySet["Alarm"]):
    def active(self) -> "AlarmQuerySet":
        """The condition stands, even if the alarm is shelved or suppressed."""
        return self.filter(cleared_at=None)

    def outstanding(self) -> "AlarmQuerySet":
        return self.filter(Q(cleared_at=None) | Q(returned=True))

    def sounding(self) -> "AlarmQuerySet":
        return self.filter(IN_STATE["open"] & ~_EARLY)

    def tally(self) -> dict[str, int]:
        counted = {
            "active": Q(cleared_at=None),
            "unacknowledged": IN_STATE["open"] & ~_EARLY,
            "violations": _ANNOUNCED & Q(status="violation"),
            "warnings": _ANNOUNCED & _EARLY,
            "shelved": IN_STATE["shelved"],
            "suppressed": IN_STATE["suppressed"],
            "ended": IN_STATE["returned"],
        }
        counts = {name: models.Count("pk", filter=which) for name, which in counted.items()}
        return self.outstanding().aggregate(**counts)


class Alarm(models.Model):
    """One spell of one finding. It copies what it says, so it reads the same after any edit."""

    class Status(models.TextChoices):
        """In rising order."""

        WARNING = "warning"
        POSSIBLE = "possible"
        VIOLATION = "violation"

    class State(models.TextChoices):
        """The most urgent first."""

        OPEN = "open", "Unacknowledged"
        RETURNED = "returned", "Ended, unacknowledged"
        ACKNOWLEDGED = "acknowledged"
        SHELVED = "shelved"
        SUPPRESSED = "suppressed"
        CLEARED = "cleared"

    warehouse = models.ForeignKey(Warehouse, models.PROTECT, related_name="alarms")
    key = models.TextField()  # the finding's key, as JSON
    group = models.TextField(default="")  # alarms of a warehouse that share it are one item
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
    # The id of the last Change judged when those were rewritten, for another worker to ask by.
    revision = models.BigIntegerField(default=0, db_default=0, editable=False)

    worst_status = models.CharField(max_length=16, choices=Status)
    began_at = models.DateTimeField()  # when the rule was first seen broken, before the delay
    opened_at = models.DateTimeField()
    acknowledged_at = models.DateTimeField(null=True)
    acknowledged_by = models.ForeignKey(User, models.PROTECT, null=True, related_name="+")
    comment = models.TextField(blank=True)
    cleared_at = models.DateTimeField(null=True)

    returned = models.BooleanField(default=False)  # it has cleared, and awaits acknowledgement
    recurrences = models.PositiveIntegerField(default=0)  # unacknowledged spells that it replaced
    waiting_since = models.DateTimeField(null=True)  # when it last asked for acknowledgement
    escalated_at = models.DateTimeField(null=True)
    shelved_until = models.DateTimeField(null=True)
    shelved_because = models.TextField(blank=True)
    exemption = models.ForeignKey(Exemption, models.PROTECT, null=True, related_name="alarms")
    assigned_to = models.ForeignKey(User, models.PROTECT, null=True, related_name="+")
    corrective_action = models.TextField(blank=True)

    objects = AlarmQuerySet.as_manager()

    class Meta:
        ordering = ["-pk"]
        indexes = [
            models.Index(name="spells_of_a_finding", fields=["warehouse", "key"]),
            models.Index(name="returned_alarms", fields=["warehouse"], condition=Q(returned=True)),
        ]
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

    def save(self, *arguments: Any, **options: Any) -> None:
        self.group = self.group or own_group(self.key)
        super().save(*arguments, **options)

    @property
    def state(self) -> "Alarm.State":
        if self.cleared_at:
            return self.State.RETURNED if self.returned else self.State.CLEARED
        if self.exemption_id:
            return self.State.SUPPRESSED
        if self.shelved_until:
            return self.State.SHELVED
        return self.State.ACKNOWLEDGED if self.acknowledged_at else self.State.OPEN

    @property
    def cause(self) -> str:
        """The code of the pallet that it is grouped under; empty if no one pallet causes it."""
        return self.group.removeprefix(PALLET_GROUP) if self.group.startswith(PALLET_GROUP) else ""

    @property
    def is_early_warning(self) -> bool:
        return self.worst_status == self.Status.WARNING

    @property
    def is_silenced(self) -> bool:
        return bool(self.exemption_id or self.shelved_until)


class AlarmNote(models.Model):
    alarm = models.ForeignKey(Alarm, models.CASCADE, related_name="notes")
    author = models.ForeignKey(User, models.PROTECT, related_name="+")
    written_at = models.DateTimeField()
    text = models.TextField()

    class Meta:
        ordering = ["-pk"]

    def __str__(self) -> str:
        return self.text


def gravity(status: str) -> int:
    return Alarm.Status.values.index(status)


def own_group(key: str) -> str:
    return f"finding:{sha256(key.encode()).hexdigest()[:16]}"
