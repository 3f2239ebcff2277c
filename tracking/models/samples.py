"""Measurements at known places, from which filters learn the site and the hardware."""

import hashlib
import json
import math

import numpy as np
from django.core.exceptions import ValidationError
from django.db import models

from tracking.commissioning.bias import Line, fit_line
from tracking.commissioning.comparison import LABELS, LINE, NONE
from tracking.contract import CALIBRATION, Records
from tracking.models.installations import Installation
from warehouse.models import Audited

MAX_SAMPLES = 200_000
MAX_BIAS_M, MAX_SCALE_ERROR = 10.0, 0.25  # beyond these, the samples are wrong and not the radio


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

    model = models.CharField(
        max_length=8, choices=[each for each in LABELS.items() if each[0] != NONE], default=LINE
    )
    bias_m = models.FloatField("bias", default=0.0, editable=False)
    scale = models.FloatField(default=1.0, editable=False)

    @property
    def line(self) -> Line:
        return Line(self.bias_m, self.scale)

    def records(self) -> Records:
        rows = [(d, math.nan if angle is None else angle, r) for d, angle, r in self.samples]
        return np.array(rows, CALIBRATION)

    def validate(self) -> None:
        super().validate()
        line = fit_line(self.records())
        self.bias_m, self.scale = round(line.bias_m, 6), round(line.scale, 8)
        if not self.applied:
            return
        if abs(self.bias_m) > MAX_BIAS_M or abs(self.scale - 1) > MAX_SCALE_ERROR:
            units = self.installation.warehouse.unit_system
            raise ValidationError(
                f"A bias of {units.length(self.bias_m):.2f} {units.length_unit} with a scale of "
                f"{self.scale:.3f} is too large to apply. Check the units, and the true distances."
            )
        if other := self.installation.calibrations.filter(applied=True).exclude(pk=self.pk).first():
            raise ValidationError(f"Calibration {other} is applied already.")
