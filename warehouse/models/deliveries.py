"""The outbox, which is also the log of what was sent."""

import uuid

from django.db import models
from django.utils import timezone

from warehouse.models.destinations import Destination
from warehouse.models.site import Warehouse


class Delivery(models.Model):
    class State(models.TextChoices):
        WAITING = "waiting"
        DELIVERED = "delivered"
        FAILED = "failed", "Given up"

    warehouse = models.ForeignKey(Warehouse, models.CASCADE, related_name="deliveries")
    # An e-mail to named people has recipients instead.
    destination = models.ForeignKey(
        Destination, models.CASCADE, null=True, related_name="deliveries"
    )
    recipients = models.TextField(blank=True)
    message_id = models.UUIDField("delivery id", default=uuid.uuid4)  # a redelivery keeps it
    event = models.CharField(max_length=64)
    about = models.TextField(blank=True)  # what lets its writer find it again, to add to it
    subject = models.TextField()
    text = models.TextField(blank=True)
    data = models.JSONField(default=dict)
    created_at = models.DateTimeField("written", default=timezone.now, db_index=True)

    state = models.CharField(max_length=16, choices=State, default=State.WAITING)
    attempts = models.PositiveIntegerField(default=0)
    due_at = models.DateTimeField(default=timezone.now)  # in flight, the end of the worker's lease
    in_flight = models.BooleanField(default=False)
    finished_at = models.DateTimeField("finished", null=True)
    error = models.TextField("last failure", blank=True)

    class Meta:
        ordering = ["-pk"]
        verbose_name_plural = "deliveries"
        indexes = [
            models.Index(
                name="delivery_queue",
                fields=["state", "destination", "id"],
            )
        ]

    def __str__(self) -> str:
        return self.subject

    @property
    def lane(self) -> int:
        """The key of the stage that sends it."""
        return self.destination_id or -self.warehouse_id


class Attachment(models.Model):
    delivery = models.ForeignKey(Delivery, models.CASCADE, related_name="attachments")
    name = models.TextField()
    content = models.BinaryField()
    media_type = models.TextField()

    def __str__(self) -> str:
        return self.name
