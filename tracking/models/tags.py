from django.core.exceptions import ValidationError
from django.db import models
from django.utils import timezone

from warehouse.models import Audited, Pallet, Role, Vehicle, Warehouse, fields


class Tag(Audited):
    warehouse = models.ForeignKey(Warehouse, models.CASCADE, related_name="tags")
    name = models.CharField(max_length=64, help_text="The id that the hardware reports.")

    class Meta:
        ordering = ["name"]

    def __str__(self) -> str:
        return self.name

    def validate(self) -> None:
        self.require_unique("name", warehouse=self.warehouse)


class TagBinding(Audited):
    """From `start` up to `end`, this tag's fixes are this pallet's or this vehicle's."""

    warehouse_path = "tag__warehouse"
    edit_role = Role.OFFICER

    tag = models.ForeignKey(Tag, models.PROTECT, related_name="bindings")
    pallet = models.ForeignKey(
        Pallet, models.CASCADE, null=True, blank=True, related_name="tag_bindings"
    )
    vehicle = models.ForeignKey(
        Vehicle, models.CASCADE, null=True, blank=True, related_name="tag_bindings"
    )
    start = models.DateTimeField(default=timezone.now)
    end = models.DateTimeField(null=True, blank=True, help_text="Empty while the tag stays on.")
    offset_m = fields.number(
        "distance from the centre",
        0,
        20,
        default=0.0,
        help_text="How far the tag is from the load's centre. It counts as uncertainty.",
    )

    class Meta:
        ordering = ["-start"]

    def __str__(self) -> str:
        return f"{self.tag} on {self.pallet or self.vehicle}"

    def validate(self) -> None:
        if (self.pallet is None) == (self.vehicle is None):
            raise ValidationError({"pallet": "Choose either a pallet or a vehicle."})
        if self.end and self.end <= self.start:
            raise ValidationError({"end": "The end must come after the start."})
        overlapping = TagBinding.objects.exclude(pk=self.pk).exclude(end__lte=self.start)
        if self.end:
            overlapping = overlapping.filter(start__lt=self.end)
        for field in ("tag", "pallet" if self.pallet else "vehicle"):
            if other := overlapping.filter(**{field: getattr(self, field)}).first():
                raise ValidationError({field: f"At that time there is already tag {other}."})
