from django.core.exceptions import ValidationError
from django.db import models
from django.utils import timezone

from tracking.contract import filters
from warehouse.models import Audited, LayoutPart, Pallet, Role, Vehicle, Warehouse, fields
from warehouse.models.plugins import checked_settings


class Installation(Audited):
    """A set of beacons, the connections that feed it, and its filter."""

    warehouse = models.ForeignKey(Warehouse, models.PROTECT, related_name="installations")
    name = models.CharField(max_length=100)
    filter = models.CharField(
        max_length=64, blank=True, help_text="Empty to use the default for each kind of reading."
    )
    settings = models.JSONField(default=dict, blank=True)
    tag_height_m = fields.number("usual height of a tag", 0, 100, default=1.0)

    class Meta:
        ordering = ["name"]

    def __str__(self) -> str:
        return self.name

    def validate(self) -> None:
        self.require_unique("name", warehouse=self.warehouse)
        if self.filter:
            self.settings = checked_settings(filters, "filter", self.filter, self.settings)
        elif self.settings:
            raise ValidationError({"settings": "Choose the filter that these are for."})
        else:
            self.settings = {}


class Beacon(LayoutPart):
    warehouse_path = "installation__warehouse"

    installation = models.ForeignKey(Installation, models.CASCADE, related_name="beacons")
    name = models.CharField(max_length=64, help_text="The id that the hardware reports.")
    x_m = fields.coordinate("x")
    y_m = fields.coordinate("y")
    z_m = fields.number("height", -100, 400)

    class Meta:
        ordering = ["name"]

    def __str__(self) -> str:
        return self.name

    def validate(self) -> None:
        self.require_unique("name", installation=self.installation)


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


class FilterState(models.Model):
    """An installation's filter between two batches."""

    installation = models.OneToOneField(
        Installation, models.CASCADE, primary_key=True, related_name="filter_state"
    )
    setup = models.CharField(max_length=64)  # a hash of the site and settings it was learnt on
    stamp = models.UUIDField(null=True)  # new at each save: tells a worker if its copy is current
    shared = models.BinaryField(default=b"")
    error = models.TextField(blank=True)

    def __str__(self) -> str:
        return f"Filter of {self.installation}"


class TagState(models.Model):
    """What one installation knows of one tag."""

    installation = models.ForeignKey(Installation, models.CASCADE, related_name="tag_states")
    tag = models.ForeignKey(Tag, models.CASCADE, related_name="states")
    heard_at = models.DateTimeField()
    state = models.BinaryField()

    class Meta:
        constraints = [
            models.UniqueConstraint(name="one_state_for_a_tag", fields=["installation", "tag"])
        ]

    def __str__(self) -> str:
        return f"{self.tag} in {self.installation}"
