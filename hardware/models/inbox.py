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


class Receipt(models.Model):
    """A request that came with an idempotency key, and has been stored."""

    connection = models.ForeignKey(Connection, models.CASCADE, related_name="+", db_index=False)
    key = models.CharField(max_length=200)
    digest = models.CharField(max_length=64)
    received_s = models.FloatField()

    class Meta:
        constraints = [models.UniqueConstraint(name="one_receipt", fields=["connection", "key"])]
        indexes = [models.Index(fields=["connection", "received_s"])]

    def __str__(self) -> str:
        return self.key


class GatewayRun(models.Model):
    """How far the chunks that one start of a gateway numbered have been stored."""

    connection = models.ForeignKey(Connection, models.CASCADE, related_name="gateway_runs")
    name = models.CharField(max_length=64)
    next_number = models.BigIntegerField()
    seen_at = models.DateTimeField(auto_now=True)

    class Meta:
        constraints = [models.UniqueConstraint(name="one_run", fields=["connection", "name"])]

    def __str__(self) -> str:
        return self.name
