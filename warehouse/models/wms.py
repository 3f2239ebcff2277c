"""What is kept of the exchange with a warehouse management system."""

import uuid

from django.db import models
from django.utils import timezone

from warehouse.models.site import Warehouse


class InboundMessage(models.Model):
    """Kept for good, so that no repetition is ever applied."""

    warehouse = models.ForeignKey(Warehouse, models.CASCADE, related_name="inbound_messages")
    message_id = models.CharField(max_length=100)
    digest = models.CharField(max_length=64)
    kind = models.CharField(max_length=16)
    subject = models.TextField()  # a pallet's code or a material's name, case-folded
    aspects = models.JSONField(default=list)  # what it set, and so what older ones may not
    occurred_at = models.DateTimeField()
    applied_at = models.DateTimeField(default=timezone.now)

    class Meta:
        indexes = [models.Index(fields=["warehouse", "subject", "occurred_at"])]
        constraints = [
            models.UniqueConstraint(
                name="one_message_for_an_id", fields=["warehouse", "message_id"]
            )
        ]

    def __str__(self) -> str:
        return self.message_id


class StockSnapshot(models.Model):
    """The stock at one moment, kept while a client reads its pages."""

    id = models.UUIDField(primary_key=True, default=uuid.uuid4)
    warehouse = models.ForeignKey(Warehouse, models.CASCADE, related_name="stock_snapshots")
    sequence = models.BigIntegerField()
    taken_at = models.DateTimeField(default=timezone.now)
    rows = models.JSONField()

    def __str__(self) -> str:
        return f"Stock at event {self.sequence}"
