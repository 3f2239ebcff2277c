"""The stock book. `warehouse.events` alone writes it, and triggers refuse any change."""

import uuid

from django.db import models


class StockEvent(models.Model):
    """It holds plain ids and names, so that it outlives what it describes."""

    class Kind(models.TextChoices):
        STORAGE = "storage"
        RETRIEVAL = "retrieval"
        RETRACTION = "retraction"  # the event that it corrects did not occur

    sequence = models.BigIntegerField(primary_key=True)
    uid = models.UUIDField(default=uuid.uuid4, unique=True)
    kind = models.CharField(max_length=16, choices=Kind)
    occurred_at = models.DateTimeField("occurred", db_index=True)
    recorded_at = models.DateTimeField("recorded", db_index=True)
    time_zone = models.CharField(max_length=64)  # the warehouse's, at the time
    warehouse_id = models.BigIntegerField()
    pallet_id = models.BigIntegerField()
    pallet_code = models.TextField("pallet", db_index=True)
    slot_id = models.BigIntegerField(null=True)
    slot_name = models.TextField("slot", blank=True)
    vehicle_id = models.BigIntegerField(null=True)
    vehicle_name = models.TextField("vehicle", blank=True)
    x_m = models.FloatField(null=True)
    y_m = models.FloatField(null=True)
    z_m = models.FloatField(null=True)
    source = models.CharField(max_length=16)
    confidence = models.FloatField()
    corrects = models.OneToOneField("self", models.PROTECT, null=True, related_name="correction")

    class Meta:
        ordering = ["sequence"]
        indexes = [
            models.Index(fields=["warehouse_id", "sequence"]),
            models.Index(fields=["pallet_id", "sequence"]),
        ]

    def __str__(self) -> str:
        return f"{self.sequence}: {self.kind} of {self.pallet_code}"
