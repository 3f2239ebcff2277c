"""Where each pallet and vehicle is, and has been. `warehouse.whereabouts` alone writes these."""

from datetime import timedelta

from django.db import models
from django.utils import timezone

from warehouse.models.pallets import Pallet, Vehicle
from warehouse.models.racks import Slot
from warehouse.models.site import Warehouse


class Source(models.TextChoices):
    TAG = "tag", "Its own tag"
    VEHICLE = "vehicle", "The vehicle carrying it"
    SLOT = "slot", "The slot it was put in"
    ENTERED = "entered", "Entered coordinates"
    NONE = "none", "No place"  # in history only: it left, or its place was withdrawn


MEASURED_SOURCES = (Source.TAG, Source.VEHICLE)


class Position(models.Model):
    source = models.CharField(max_length=8, choices=Source)
    # Empty on a vehicle that has not been located itself.
    x_m = models.FloatField(null=True)
    y_m = models.FloatField(null=True)
    z_m = models.FloatField(null=True)
    radius95_m = models.FloatField(null=True)
    heading_deg = models.FloatField(null=True)
    observed_at = models.DateTimeField()

    class Meta:
        abstract = True


class Whereabouts(Position):
    """The latest word on one pallet or one vehicle."""

    warehouse = models.ForeignKey(Warehouse, models.CASCADE, related_name="whereabouts")
    pallet = models.OneToOneField(Pallet, models.CASCADE, null=True, related_name="whereabouts")
    vehicle = models.OneToOneField(Vehicle, models.CASCADE, null=True, related_name="whereabouts")
    slot = models.ForeignKey(Slot, models.PROTECT, null=True, related_name="contents")
    carrier = models.ForeignKey(Vehicle, models.PROTECT, null=True, related_name="cargo")
    vx_mps = models.FloatField(default=0)
    vy_mps = models.FloatField(default=0)
    # A person's word outranks any reading taken before it was given.
    placed_at = models.DateTimeField(null=True)
    # The id of the Change that last wrote this, so that a reader can ask for what is new.
    revision = models.BigIntegerField(default=0)
    # x, y and radius of the last history entry: a standing load adds no more.
    recorded_m = models.JSONField(null=True)

    class Meta:
        ordering = ["pk"]
        verbose_name_plural = "whereabouts"
        # No index covers what a sighting changes, so PostgreSQL can update a row in its page.
        constraints = [
            models.CheckConstraint(
                name="whereabouts_of_pallet_or_vehicle",
                condition=models.Q(pallet__isnull=True) ^ models.Q(vehicle__isnull=True),
            )
        ]

    def __str__(self) -> str:
        return str(self.pallet or self.vehicle)

    @property
    def is_measured(self) -> bool:
        return self.source in MEASURED_SOURCES

    @property
    def is_stale(self) -> bool:
        limit = timedelta(seconds=self.warehouse.stale_after_s)
        return self.is_measured and timezone.now() - self.observed_at > limit


class PastWhereabouts(Position):
    """It holds until the subject's next entry. Plain ids and names let it outlive deletions."""

    warehouse_id = models.BigIntegerField()
    pallet_id = models.BigIntegerField(null=True)
    vehicle_id = models.BigIntegerField(null=True)
    name = models.CharField(max_length=64)
    place_name = models.CharField("slot or vehicle", max_length=64, blank=True)
    # The last word on the subject before this entry, up to which its tag had not been silent.
    previous_heard_at = models.DateTimeField(null=True)

    class Meta:
        ordering = ["-observed_at", "-pk"]
        verbose_name_plural = "past whereabouts"
        indexes = [
            models.Index(fields=["pallet_id", "observed_at"]),
            models.Index(fields=["vehicle_id", "observed_at"]),
            models.Index(fields=["warehouse_id", "observed_at"]),
        ]

    def __str__(self) -> str:
        return f"{self.name} at {self.observed_at:%Y-%m-%d %H:%M:%S}"
