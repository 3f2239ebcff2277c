from django.db import models

from warehouse.models import Slot, Warehouse


class Reservation(models.Model):
    """A slot promised to a pallet or a delivery; see `compliance.advice.reservations`."""

    warehouse = models.ForeignKey(Warehouse, models.CASCADE, related_name="reservations")
    slot = models.ForeignKey(Slot, models.CASCADE, related_name="reservations")
    code = models.CharField(max_length=64)
    delivery = models.JSONField(null=True)  # the load, if it had not been received
    after_sequence = models.BigIntegerField()  # the last stock event when it was made
    created_at = models.DateTimeField()
    expires_at = models.DateTimeField()

    class Meta:
        ordering = ["pk"]

    def __str__(self) -> str:
        return f"{self.slot} for {self.code}"
