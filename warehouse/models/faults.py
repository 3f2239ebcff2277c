from django.db import models

from warehouse.models.site import Warehouse


class Fault(models.Model):
    """Something that keeps a warehouse from being watched. It has an alarm while it exists."""

    warehouse = models.ForeignKey(Warehouse, models.CASCADE, related_name="faults")
    key = models.CharField(max_length=100)  # such as "connection 7"
    title = models.CharField(max_length=200)
    message = models.TextField()
    remedy = models.TextField()

    class Meta:
        constraints = [
            models.UniqueConstraint(name="one_fault_for_a_key", fields=["warehouse", "key"])
        ]

    def __str__(self) -> str:
        return self.title
