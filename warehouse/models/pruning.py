from django.db import models


class PrunedSpan(models.Model):
    """Between its ends, a warehouse's history of places is no longer whole. At them, it is."""

    warehouse_id = models.BigIntegerField()
    start = models.DateTimeField()
    end = models.DateTimeField()
    removed = models.BigIntegerField(default=0)  # entries; with none, nothing is missing

    class Meta:
        indexes = [models.Index(fields=["warehouse_id", "end"])]

    def __str__(self) -> str:
        return f"{self.start:%Y-%m-%d %H:%M:%S} to {self.end:%Y-%m-%d %H:%M:%S}"
