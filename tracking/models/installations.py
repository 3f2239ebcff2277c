from django.core.exceptions import ValidationError
from django.db import models

from tracking.contract import filters
from tracking.recordings.site_files import MAX_PERIOD_S, MIN_PERIOD_S
from warehouse.models import Audited, LayoutPart, Warehouse, fields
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
    start_x_m = fields.coordinate(
        "tags start at x",
        null=True,
        blank=True,
        help_text="For chirps: where a tag stands when it is switched on, to within a stride.",
    )
    start_y_m = fields.coordinate("tags start at y", null=True, blank=True)

    class Meta:
        ordering = ["name"]

    def __str__(self) -> str:
        return self.name

    @property
    def start_m(self) -> tuple[float, float, float] | None:
        if self.start_x_m is None or self.start_y_m is None:
            return None
        return self.start_x_m, self.start_y_m, self.tag_height_m

    def validate(self) -> None:
        self.require_unique("name", warehouse=self.warehouse)
        if (self.start_x_m is None) != (self.start_y_m is None):
            raise ValidationError({"start_y_m": "Give both x and y, or neither."})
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
    technology = models.CharField(
        max_length=32, blank=True, help_text="For signal strengths: such as wifi, ble or zigbee."
    )
    period_s = fields.number(
        "period",
        MIN_PERIOD_S,
        MAX_PERIOD_S,
        null=True,
        blank=True,
        help_text="For chirps: the nominal seconds from one to the next.",
    )
    room = models.CharField(
        max_length=64, blank=True, help_text="For chirps: the room in which it can be heard."
    )
    fixed = models.BooleanField(default=False, help_text="A proposed layout keeps it where it is.")

    class Meta:
        ordering = ["name"]

    def __str__(self) -> str:
        return self.name

    def validate(self) -> None:
        self.require_unique("name", installation=self.installation)
