"""Where pallets stand: racks, whose slots follow from their shape, and slots on the floor."""

import math
from itertools import product

from django.core.exceptions import ValidationError
from django.db import models

from warehouse.audit.trail import Values
from warehouse.errors import InputError
from warehouse.models import fields
from warehouse.models.site import LayoutPart, Warehouse
from warehouse.slot_names import DEFAULT_PATTERN, HELP, check_pattern, slot_name

MAX_SLOT_NAME_CHARS = 64


class Rack(LayoutPart):
    """One row of bays. It runs from its corner along its heading, and is deep to the left."""

    warehouse = models.ForeignKey(Warehouse, models.CASCADE, related_name="racks")
    name = models.CharField(max_length=32)
    x_m = fields.coordinate("corner x")
    y_m = fields.coordinate("corner y")
    heading_deg = fields.heading(default=0.0)
    bays = fields.count("bays", 1, 200, help_text="One pallet to a bay and level.")
    bay_width_m = fields.number("bay width", 0.2, 20, default=1.2)
    depth_m = fields.number("depth", 0.2, 20, default=1.3)
    levels = fields.count("levels", 1, 20, default=1)
    level_height_m = fields.number("level height", 0.2, 20, default=1.6)
    slot_pattern = models.CharField(
        max_length=64, blank=True, default=DEFAULT_PATTERN, help_text=HELP
    )

    class Meta:
        ordering = ["name"]

    def __str__(self) -> str:
        return self.name

    @property
    def outline_m(self) -> list[tuple[float, float]]:
        length_m = self.bays * self.bay_width_m
        corners = [(0, 0), (length_m, 0), (length_m, self.depth_m), (0, self.depth_m)]
        return [self._point_m(*corner) for corner in corners]

    @property
    def pattern(self) -> str:
        return self.slot_pattern.strip() or DEFAULT_PATTERN

    def check_pattern(self) -> None:
        check_pattern(self.pattern, self.bays, self.levels)

    def slot_name(self, bay: int, level: int) -> str:
        return slot_name(self.pattern, self.name, bay, level)

    def slot_names(self) -> dict[tuple[int, int], str]:
        """By bay and level."""
        places = product(range(1, self.bays + 1), range(1, self.levels + 1))
        return {place: self.slot_name(*place) for place in places}

    def slot_values(self, bay: int, level: int) -> Values:
        x_m, y_m = self._point_m((bay - 0.5) * self.bay_width_m, self.depth_m / 2)
        return {
            "name": self.slot_name(bay, level),
            "x_m": x_m,
            "y_m": y_m,
            "z_m": round((level - 1) * self.level_height_m, 6),
            "length_m": self.depth_m,
            "width_m": self.bay_width_m,
            "heading_deg": (self.heading_deg + 90) % 360,
        }

    def validate(self) -> None:
        self.require_unique("name", warehouse=self.warehouse)
        if not all(self.warehouse.covers(*corner) for corner in self.outline_m):
            raise ValidationError({"x_m": "The rack reaches outside the warehouse's outline."})
        if self.pk and (slot := self._surplus_slots().filter(contents__isnull=False).first()):
            field = "bays" if (slot.bay or 0) > self.bays else "levels"
            raise ValidationError({field: f"That would remove {slot}, which holds a pallet."})
        self.slot_pattern = self.pattern
        self._validate_slot_names()

    def changed(self, before: Values | None) -> None:
        super().changed(before)
        self._surplus_slots().delete()
        kept = {(slot.bay, slot.level): slot for slot in self.slots.all()}
        for bay, level in product(range(1, self.bays + 1), range(1, self.levels + 1)):
            slot = kept.get((bay, level)) or Slot(warehouse=self.warehouse, bay=bay, level=level)
            slot.rack = self
            for name, value in self.slot_values(bay, level).items():
                setattr(slot, name, value)
            slot._name_is_checked = True  # by `validate`; a new pattern may swap two slots' names
            slot.save()

    def _validate_slot_names(self) -> None:
        try:
            self.check_pattern()
        except InputError as error:
            raise ValidationError({"slot_pattern": str(error)}) from error
        others = self.warehouse.slots.exclude(rack=self.pk or 0).order_by()
        taken = {name.casefold() for name in others.values_list("name", flat=True)}
        own = set()
        for name in self.slot_names().values():
            if name.casefold() in taken:
                raise ValidationError({"name": f"There is already a slot {name}."})
            if name.casefold() in own:
                raise ValidationError({"slot_pattern": f"Two slots would be named {name}."})
            if len(name) > MAX_SLOT_NAME_CHARS:
                fault = f"The slot name {name} is over {MAX_SLOT_NAME_CHARS} characters long."
                raise ValidationError({"slot_pattern": fault})
            own.add(name.casefold())

    def _surplus_slots(self) -> "models.QuerySet[Slot]":
        return self.slots.exclude(bay__lte=self.bays, level__lte=self.levels)

    def _point_m(self, along_m: float, across_m: float) -> tuple[float, float]:
        angle = math.radians(self.heading_deg)
        cos, sin = math.cos(angle), math.sin(angle)
        return (
            round(self.x_m + along_m * cos - across_m * sin, 6),
            round(self.y_m + along_m * sin + across_m * cos, 6),
        )


class Slot(LayoutPart):
    """A place for a pallet, which stands in it with its length along the slot's."""

    warehouse = models.ForeignKey(Warehouse, models.CASCADE, related_name="slots")
    rack = models.ForeignKey(
        Rack, models.CASCADE, null=True, blank=True, editable=False, related_name="slots"
    )
    bay = models.IntegerField(null=True, blank=True, editable=False)
    name = models.CharField(max_length=MAX_SLOT_NAME_CHARS)
    level = fields.count("level", 1, 20, default=1)
    x_m = fields.coordinate("centre x")
    y_m = fields.coordinate("centre y")
    z_m = fields.number("height above the floor", 0, 400, default=0.0)
    length_m = fields.number("length", 0.2, 100, default=1.3)
    width_m = fields.number("width", 0.2, 100, default=1.2)
    heading_deg = fields.heading(default=0.0)

    class Meta:
        ordering = ["name"]
        indexes = [models.Index(fields=["warehouse", "name"])]

    def __str__(self) -> str:
        return self.name

    def validate(self) -> None:
        self.require_unique("name", warehouse=self.warehouse)
        if not self.warehouse.covers(self.x_m, self.y_m):
            raise ValidationError({"x_m": "That is outside the warehouse's outline."})
        if self.rack and self.bay:
            for name, value in self.rack.slot_values(self.bay, self.level).items():
                if getattr(self, name) != value:
                    raise ValidationError({name: f"This follows from rack {self.rack}: edit that."})

    def validate_deletion(self, origin: object) -> None:
        if self.rack and origin is self:
            raise InputError(f"{self} is part of rack {self.rack}: edit or delete the rack.")

    def changed(self, before: Values | None) -> None:
        from warehouse.whereabouts import refresh  # it imports the models

        super().changed(before)
        if before:
            refresh(self.contents.all())
