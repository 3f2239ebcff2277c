from django.db import models

from tracking.models import Beacon, Installation, Tag


class DeviceHealth(models.Model):
    """A device has a row only once it has reported its battery or had a reading refused."""

    volts = models.FloatField(null=True)
    peak_volts = models.FloatField(null=True)
    percent = models.FloatField(null=True)
    battery_low = models.BooleanField(default=False)
    rejects = models.JSONField(default=dict)  # reason: count

    class Meta:
        abstract = True


class TagHealth(DeviceHealth):
    tag = models.OneToOneField(Tag, models.CASCADE, primary_key=True, related_name="health")

    def __str__(self) -> str:
        return f"Health of {self.tag}"


class BeaconHealth(DeviceHealth):
    beacon = models.OneToOneField(Beacon, models.CASCADE, primary_key=True, related_name="health")

    def __str__(self) -> str:
        return f"Health of {self.beacon}"


class Stranger(models.Model):
    """A tag or a beacon that was heard, but is not on record."""

    class Kind(models.TextChoices):
        TAG = "tag"
        BEACON = "beacon"

    installation = models.ForeignKey(Installation, models.CASCADE, related_name="strangers")
    kind = models.CharField(max_length=8, choices=Kind)
    name = models.CharField(max_length=64)
    first_heard_at = models.DateTimeField("first heard")
    heard_at = models.DateTimeField("last heard")
    listed = models.BooleanField(default=True)  # false while it may be just passing by
    ignored = models.BooleanField(default=False)

    class Meta:
        ordering = ["first_heard_at", "name"]
        constraints = [
            models.UniqueConstraint(
                name="one_stranger_for_a_name", fields=["installation", "kind", "name"]
            )
        ]

    def __str__(self) -> str:
        return self.name
