"""What vehicles report of their loads, and what is doubtful about it."""

from django.db import models
from django.utils import timezone

from warehouse.models import Pallet, Slot, Vehicle, Warehouse


class VehicleReport(models.Model):
    class Kind(models.TextChoices):
        LIFT = "lift"
        PUT_DOWN = "put_down", "Put-down"
        SCAN = "scan"
        HEIGHT = "height", "Fork height"

    vehicle = models.ForeignKey(Vehicle, models.CASCADE, related_name="reports")
    key = models.CharField(max_length=160)  # the same for a report that is sent again
    kind = models.CharField(max_length=8, choices=Kind)
    time = models.DateTimeField()
    label = models.CharField(max_length=64, blank=True)
    fork_height_m = models.FloatField("fork height", null=True)
    slot = models.ForeignKey(Slot, models.SET_NULL, null=True, related_name="+")
    received_at = models.DateTimeField(default=timezone.now)
    is_pending = models.BooleanField(default=True)

    # A reviewer's word, which outranks the report's.
    named_pallet = models.ForeignKey(Pallet, models.SET_NULL, null=True, related_name="+")
    named_slot = models.ForeignKey(Slot, models.SET_NULL, null=True, related_name="+")
    named_floor = models.BooleanField(default=False)

    # What was made of a lift or put-down. It is booked again when its `basis` changes.
    basis = models.TextField(blank=True)
    pallet = models.ForeignKey(Pallet, models.SET_NULL, null=True, related_name="+")
    event_sequence = models.BigIntegerField(null=True)
    guess = models.JSONField(null=True)  # kept, since the vehicle's trail is not

    class Meta:
        ordering = ["time", "pk"]
        constraints = [models.UniqueConstraint(name="one_report_a_key", fields=["vehicle", "key"])]
        indexes = [
            models.Index(fields=["vehicle", "time"]),
            models.Index(
                name="pending_reports", fields=["vehicle"], condition=models.Q(is_pending=True)
            ),
        ]

    def __str__(self) -> str:
        return f"{self.get_kind_display()} by {self.vehicle}"


class Placing(models.Model):
    """A handled pallet's place from `time` on: a slot, a vehicle, a circle, or unknown."""

    pallet = models.ForeignKey(Pallet, models.CASCADE, related_name="placings")
    report = models.OneToOneField(VehicleReport, models.SET_NULL, null=True, related_name="+")
    time = models.DateTimeField()
    slot = models.ForeignKey(Slot, models.SET_NULL, null=True, related_name="+")
    carrier = models.ForeignKey(Vehicle, models.SET_NULL, null=True, related_name="+")
    x_m = models.FloatField(null=True)
    y_m = models.FloatField(null=True)
    radius95_m = models.FloatField(null=True)
    heading_deg = models.FloatField(null=True)
    # On the one in force: the time on the pallet's whereabouts, by which another's word shows.
    stamp = models.DateTimeField(null=True)

    class Meta:
        ordering = ["time", "pk"]

    def __str__(self) -> str:
        if self.slot:
            return f"in {self.slot}"
        return f"on {self.carrier}" if self.carrier else "somewhere else"


class Review(models.Model):
    """A doubt for a person to settle. `tracking.handling.reviews` alone writes these."""

    class Kind(models.TextChoices):
        TWO_SLOTS = "two_slots", "Uncertain slot"
        SLOT_TAKEN = "slot_taken", "Slot already taken"
        NO_POSITION = "no_position", "Put down at an unknown place"
        NO_SCAN = "no_scan", "Lift with no scan"
        UNKNOWN_LABEL = "unknown_label", "Unknown label"
        TWO_LABELS = "two_labels", "Several labels for one load"
        ELSEWHERE = "elsewhere", "Lifted where it was not thought to be"
        NOTHING_LIFTED = "nothing_lifted", "Put-down with nothing lifted"
        NO_PUT_DOWN = "no_put_down", "Lift with no put-down"

    warehouse = models.ForeignKey(Warehouse, models.CASCADE, related_name="reviews")
    kind = models.CharField("doubt", max_length=16, choices=Kind)
    message = models.TextField("what happened")
    occurred_at = models.DateTimeField("when")
    report = models.ForeignKey(VehicleReport, models.SET_NULL, null=True, related_name="reviews")
    vehicle = models.ForeignKey(Vehicle, models.SET_NULL, null=True, related_name="+")
    pallet = models.ForeignKey(Pallet, models.SET_NULL, null=True, related_name="+")
    event_sequence = models.BigIntegerField("event", null=True)
    candidates = models.JSONField(default=list)  # slot, name and probability; the likeliest first
    closed_at = models.DateTimeField("closed", null=True)
    closed_by = models.CharField(max_length=300, blank=True)  # empty if later reports settled it
    outcome = models.TextField(blank=True)

    class Meta:
        ordering = ["-occurred_at", "-pk"]
        indexes = [models.Index(fields=["warehouse", "closed_at"])]

    def __str__(self) -> str:
        return f"Review {self.pk}: {self.get_kind_display()}"
