"""The building: the warehouse itself, its zones and its walls."""

import zoneinfo
from functools import cache

import shapely
from django.core.exceptions import ValidationError
from django.db import models

from warehouse import feed, push
from warehouse.audit.trail import Values
from warehouse.models import fields
from warehouse.models.base import Audited
from warehouse.units import UnitSystem

ON_EDGE_M = 0.001  # a point that was typed in feet may miss the outline by a rounding


@cache
def time_zone_choices() -> list[tuple[str, str]]:
    return [(name, name) for name in sorted(zoneinfo.available_timezones() - {"localtime"})]


class Warehouse(Audited):
    warehouse_path = "pk"

    name = models.CharField(max_length=100, unique=True)
    outline_m = fields.outline()
    ceiling_m = fields.number("ceiling height", 1, 100, default=8.0)
    units = models.CharField(
        max_length=8,
        choices=[("us", "US (ft, gal, lb)"), ("metric", "Metric (m, L, kg)")],
        default="us",
    )
    time_zone = models.CharField(max_length=64, choices=time_zone_choices, default="UTC")
    sprinklered = models.BooleanField(
        "sprinklered throughout", default=False, help_text="It raises the fire code's limits."
    )
    on_delay_s = fields.number(
        "alarm delay",
        0,
        60,
        default=2.0,
        help_text="Seconds for which a tracked load must break a rule before the alarm opens.",
    )
    off_delay_s = fields.number(
        "clearing delay",
        0,
        600,
        default=3.0,
        help_text="Seconds for which a tracked load must be seen clear before the alarm clears.",
    )
    escalate_after_s = fields.number(
        "escalation time",
        0,
        86_400,
        default=900.0,
        help_text="Seconds after which an alarm that nobody acknowledges escalates; 0 for never.",
    )
    stale_after_s = fields.number(
        "silence limit",
        1,
        86_400,
        default=60.0,
        help_text="Seconds without a position after which a tag counts as silent.",
    )

    class Meta:
        ordering = ["name"]

    def __str__(self) -> str:
        return self.name

    @property
    def unit_system(self) -> UnitSystem:
        return UnitSystem(self.units)

    def covers(self, x_m: float, y_m: float) -> bool:
        return shapely.Polygon(self.outline_m).distance(shapely.Point(x_m, y_m)) <= ON_EDGE_M

    def validate(self) -> None:
        self.require_unique("name")

    def changed(self, before: Values | None) -> None:
        if before and before["stale_after_s"] != self.stale_after_s:
            # The next sighting then enters the history, with any silence under the old limit.
            self.whereabouts.update(recorded_m=None)
        feed.publish_edit(self.pk)
        push.tell(self.pk, "layout")


class LayoutPart(Audited):
    """Something that is drawn on the floor plan."""

    class Meta:
        abstract = True

    def changed(self, before: Values | None) -> None:
        self._redraw()

    def deleting(self) -> None:
        self._redraw()

    def _redraw(self) -> None:
        assert self.owner_id
        push.tell(self.owner_id, "layout")


class JudgedPart(LayoutPart):
    """A part of the layout that rules are told of."""

    class Meta:
        abstract = True

    def _redraw(self) -> None:
        super()._redraw()
        assert self.owner_id
        feed.publish_edit(self.owner_id)


class Zone(JudgedPart):
    class Kind(models.TextChoices):
        STORAGE = "storage"
        STAGING = "staging"
        CONTROL_AREA = "control_area", "Control area (within fire barriers)"
        SECTION = "section", "Storage section (TRGS 510)"
        CABINET = "cabinet", "Approved cabinet"
        TRAILER = "trailer"

    warehouse = models.ForeignKey(Warehouse, models.CASCADE, related_name="zones")
    name = models.CharField(max_length=100)
    kind = models.CharField(max_length=16, choices=Kind, default=Kind.STORAGE)
    outline_m = fields.outline()
    storey = fields.count(
        "storey", -9, 200, default=1, help_text="1 is at grade, and -1 the first below it."
    )

    class Meta:
        ordering = ["name"]

    def __str__(self) -> str:
        return self.name

    def validate(self) -> None:
        self.require_unique("name", warehouse=self.warehouse)
        if self.storey == 0:
            raise ValidationError({"storey": "There is no storey 0: the one at grade is 1."})


class Wall(JudgedPart):
    warehouse = models.ForeignKey(Warehouse, models.CASCADE, related_name="walls")
    name = models.CharField(max_length=100, blank=True)
    x1_m = fields.coordinate("start x")
    y1_m = fields.coordinate("start y")
    x2_m = fields.coordinate("end x")
    y2_m = fields.coordinate("end y")
    height_m = fields.number(
        "height", 0.1, 100, null=True, blank=True, help_text="Empty if it reaches the ceiling."
    )
    noncombustible = models.BooleanField(
        default=False, help_text="The fire code lets such a partition stand in for distance."
    )

    class Meta:
        ordering = ["pk"]

    def __str__(self) -> str:
        return self.name or f"Wall {self.pk}"

    def validate(self) -> None:
        if (self.x1_m, self.y1_m) == (self.x2_m, self.y2_m):
            raise ValidationError({"x2_m": "The wall ends where it starts."})
