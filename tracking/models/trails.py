from django.db import models

from warehouse.models import Pallet, Vehicle, Warehouse


class TrailPiece(models.Model):
    """Half a minute of a vehicle's way; see `tracking.handling.trail`."""

    vehicle = models.ForeignKey(Vehicle, models.CASCADE, related_name="trail_pieces")
    number = models.BigIntegerField()  # Unix time over the length of a piece
    points = models.BinaryField()  # POINT rows in time order

    class Meta:
        constraints = [
            models.UniqueConstraint(name="one_trail_piece_at_a_time", fields=["vehicle", "number"])
        ]

    def __str__(self) -> str:
        return f"Trail of {self.vehicle}"


class TrailBatch(models.Model):
    """One pass's points of many vehicles, until they are sorted into pieces."""

    warehouse = models.ForeignKey(Warehouse, models.CASCADE, related_name="+")
    points = models.BinaryField()  # VEHICLE_POINT rows

    def __str__(self) -> str:
        return f"Trail batch {self.pk}"


class TagStay(models.Model):
    """Where a tagged pallet stands, or last paused; see `tracking.handling.stillness`."""

    pallet = models.OneToOneField(Pallet, models.CASCADE, primary_key=True, related_name="tag_stay")
    state = models.BinaryField()

    def __str__(self) -> str:
        return f"Stay of {self.pallet}"


class TagMove(models.Model):
    """A tagged pallet came to rest or left. It waits here until it has been booked."""

    warehouse = models.ForeignKey(Warehouse, models.CASCADE, related_name="tag_moves")
    pallet = models.ForeignKey(Pallet, models.CASCADE, related_name="tag_moves")
    came_to_rest = models.BooleanField()
    occurred_at = models.DateTimeField()
    x_m = models.FloatField()
    y_m = models.FloatField()
    base_m = models.FloatField(null=True)  # the height of the pallet's base, if it was measured
    radius95_m = models.FloatField()

    def __str__(self) -> str:
        return f"{self.pallet} {'came to rest' if self.came_to_rest else 'left'}"
