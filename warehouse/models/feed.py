from django.db import models


class Change(models.Model):
    """One step of a warehouse's feed; see `warehouse.feed`."""

    warehouse_id = models.BigIntegerField()
    created_at = models.DateTimeField(auto_now_add=True)
    tracked = models.BooleanField(default=False)  # from tags, rather than from an edit
    continues = models.BooleanField(default=False)  # made in one transaction with the one before
    # Pallets whose contents to read again; null means everything, the rules too.
    edited_pallets = models.JSONField(null=True)
    moves = models.BinaryField(default=b"")  # MOVE rows in time order
    origins = models.BinaryField(default=b"")  # MOVE rows: where those pallets were before

    class Meta:
        indexes = [models.Index(fields=["warehouse_id", "id"])]

    def __str__(self) -> str:
        return f"Change {self.pk}"
