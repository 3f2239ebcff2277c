"""What moves: pallets with their contents, and the vehicles that carry them."""

from decimal import Decimal

from django.core.exceptions import ValidationError
from django.db import models
from django.utils import timezone

from warehouse import feed, push
from warehouse.audit.trail import Values
from warehouse.identifiers import normal_pallet_code
from warehouse.models import fields
from warehouse.models.base import Audited, Role
from warehouse.models.materials import Material
from warehouse.models.site import Warehouse
from warehouse.units import MASS_UNITS, VOLUME_UNITS, volume_and_mass

MAX_LINES = 100


def unit_choices() -> list[tuple[str, str]]:
    return [(unit, unit) for unit in (*VOLUME_UNITS, *MASS_UNITS)]


class Pallet(Audited):
    edit_role = Role.OFFICER

    warehouse = models.ForeignKey(Warehouse, models.PROTECT, related_name="pallets")
    code = models.CharField(max_length=64, help_text="An SSCC, or the site's own id.")
    length_m = fields.number("length", 0.01, 100, default=1.2192)
    width_m = fields.number("width", 0.01, 100, default=1.016)
    height_m = fields.number(
        "height", 0.01, 100, null=True, blank=True, help_text="Needed for a partition to count."
    )
    departed_at = models.DateTimeField(
        "left the warehouse",
        null=True,
        blank=True,
        help_text="A pallet that has left is no longer judged, and keeps its history.",
    )

    class Meta:
        ordering = ["code"]
        indexes = [models.Index(fields=["warehouse", "code"])]

    def __str__(self) -> str:
        return self.code

    def validate(self) -> None:
        self.normalise("code", normal_pallet_code)
        self.require_unique("code", warehouse=self.warehouse)
        if self.departed_at and self.departed_at > timezone.now():
            raise ValidationError({"departed_at": "That is in the future."})

    def changed(self, before: Values | None) -> None:
        from warehouse import whereabouts  # it imports the models

        feed.publish_edit(self.warehouse_id, [self.pk])
        if before and self.departed_at:
            whereabouts.forget(self)
        elif before:
            whereabouts.refresh(whereabouts.of_pallets([self.pk]))

    def deleting(self) -> None:
        from warehouse import whereabouts

        whereabouts.forget(self)
        feed.publish_edit(self.warehouse_id, [self.pk])


class PalletLine(Audited):
    """One material on a pallet. Amounts keep the label's unit, which converts to SI exactly."""

    warehouse_path = "pallet__warehouse"
    edit_role = Role.OFFICER

    pallet = models.ForeignKey(Pallet, models.CASCADE, related_name="lines")
    material = models.ForeignKey(Material, models.PROTECT, related_name="lines")
    container_count = fields.count("containers", 0, 1_000_000, null=True, blank=True)
    container_size = fields.amount("container size")
    quantity = fields.amount("total quantity", help_text="Empty if every container is full.")
    unit = models.CharField(max_length=8, choices=unit_choices, blank=True)

    class Meta:
        ordering = ["pk"]

    def __str__(self) -> str:
        return f"{self.material} on {self.pallet}"

    @property
    def capacity(self) -> Decimal | None:
        if self.container_size is None or self.container_count is None:
            return None
        return self.container_size * self.container_count

    @property
    def total(self) -> Decimal | None:
        """In `unit`; None if unknown."""
        return self.capacity if self.quantity is None else self.quantity

    def volume_l_and_mass_kg(self) -> tuple[Decimal | None, Decimal | None]:
        if not self.unit:
            return None, None
        return volume_and_mass(self.total, self.unit, self.material.density_kg_per_l)

    def validate_amounts(self) -> None:
        if not self.unit and (self.quantity is not None or self.container_size is not None):
            raise ValidationError({"unit": "An amount needs its unit."})
        if self.container_size == 0:
            raise ValidationError({"container_size": "A container holds more than nothing."})
        if self.quantity and self.capacity is not None and self.quantity > self.capacity:
            raise ValidationError({"quantity": "That is more than the containers hold."})

    def validate(self) -> None:
        self.validate_amounts()
        if self.pk and not self.pallet.lines.filter(pk=self.pk).exists():
            raise ValidationError({"pallet": "A line cannot be moved to another pallet."})
        if not self.pk and self.pallet.lines.count() >= MAX_LINES:
            raise ValidationError({"material": f"A pallet has at most {MAX_LINES} lines."})

    def changed(self, before: Values | None) -> None:
        feed.publish_edit(self.pallet.warehouse_id, [self.pallet_id])

    def deleting(self) -> None:
        feed.publish_edit(self.pallet.warehouse_id, [self.pallet_id])


class Vehicle(Audited):
    warehouse = models.ForeignKey(Warehouse, models.PROTECT, related_name="vehicles")
    name = models.CharField(max_length=64)
    load_offset_m = fields.number(
        "distance from tag to load",
        0,
        20,
        default=1.5,
        help_text="To the load's centre. It counts as uncertainty in where a carried load is.",
    )
    load_bearing_deg = fields.heading(
        "direction from tag to load",
        default=0.0,
        help_text="Degrees to the left of where the forks point: 0 for a tag on the centre line.",
    )

    class Meta:
        ordering = ["name"]

    def __str__(self) -> str:
        return self.name

    def validate(self) -> None:
        self.require_unique("name", warehouse=self.warehouse)

    def changed(self, before: Values | None) -> None:
        from warehouse.whereabouts import refresh  # it imports the models

        refresh(self.cargo.all())
        push.tell(self.warehouse_id, "pallets")

    def deleting(self) -> None:
        from warehouse.whereabouts.placing import forget_vehicle

        forget_vehicle(self)
        push.tell(self.warehouse_id, "pallets")
