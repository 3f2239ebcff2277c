"""Measurements at known places, from which filters learn the site and the hardware."""

import hashlib
import json

from django.core.exceptions import ValidationError
from django.db import models

from tracking.models.installations import Installation
from warehouse.models import Audited

MAX_SAMPLES = 200_000


class Samples(Audited):
    """The audit trail holds their count and digest, rather than every sample."""

    warehouse_path = "installation__warehouse"
    unaudited_fields = frozenset({"samples"})

    installation = models.ForeignKey(Installation, models.CASCADE, related_name="%(class)ss")
    name = models.CharField(max_length=100)
    applied = models.BooleanField(default=True, help_text="Whether the filter uses them.")
    samples = models.JSONField(editable=False)
    count = models.IntegerField("samples", default=0, editable=False)
    digest = models.CharField(max_length=64, blank=True, editable=False)

    class Meta:
        abstract = True
        ordering = ["-pk"]

    def __str__(self) -> str:
        return self.name

    def validate(self) -> None:
        self.count = len(self.samples)
        if not 0 < self.count <= MAX_SAMPLES:
            raise ValidationError(f"Give 1 to {MAX_SAMPLES:,} samples, not {self.count:,}.")
        self.digest = hashlib.sha256(json.dumps(self.samples).encode()).hexdigest()


class Survey(Samples):
    """Each sample is x_m, y_m, the beacon's name and rssi_dbm."""


class Calibration(Samples):
    """Each sample is distance_m, angle_deg or null, and range_m."""
