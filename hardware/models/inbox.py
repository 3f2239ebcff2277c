from django.db import models

from hardware.models.connections import Connection
from tracking.models import Installation


class InboxBatch(models.Model):
    """Bytes as they arrived. Empty `data` marks a break in the stream."""

    installation = models.ForeignKey(
        Installation, models.CASCADE, related_name="inbox", db_index=False
    )
    connection = models.ForeignKey(Connection, models.CASCADE, related_name="inbox")
    received_s = models.FloatField()
    data = models.BinaryField()

    class Meta:
        indexes = [models.Index(fields=["installation", "id"])]

    def __str__(self) -> str:
        return f"Batch {self.pk}"


class InboxCursor(models.Model):
    installation = models.OneToOneField(
        Installation, models.CASCADE, primary_key=True, related_name="cursor"
    )
    last_batch_id = models.BigIntegerField(default=0)

    def __str__(self) -> str:
        return f"{self.installation} at batch {self.last_batch_id}"
