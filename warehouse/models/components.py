from decimal import Decimal

from django.core.exceptions import ValidationError
from django.core.validators import MaxValueValidator, MinValueValidator
from django.db import models

from warehouse.identifiers import normal_cas
from warehouse.models import fields
from warehouse.models.base import Audited, Role
from warehouse.models.materials import Material

MAX_COMPONENTS = 50


class Component(Audited):
    """A substance in a material. Shares may add up to over 100 %, as the tops of ranges do."""

    warehouse_path = None
    edit_role = Role.OFFICER

    material = models.ForeignKey(Material, models.CASCADE, related_name="components")
    name = models.CharField("substance", max_length=200)
    cas = models.CharField(
        "CAS number",
        max_length=20,
        blank=True,
        help_text="Substances are added up by this number, or by name if there is none.",
    )
    weight_percent = models.DecimalField(
        "percent by weight",
        max_digits=7,
        decimal_places=4,
        validators=[MinValueValidator(Decimal("0.0001")), MaxValueValidator(100)],
        help_text="From section 3 of the safety data sheet. Of a range, give the top.",
    )
    planning_quantity_lb = fields.count(
        "threshold planning quantity in lb",
        1,
        10_000,
        null=True,
        blank=True,
        help_text="Only for an extremely hazardous substance: see 40 CFR 355, appendix A.",
    )
    carcinogen = models.BooleanField(
        default=False, help_text="A carcinogen counts from above 0.1 %, and others above 1 %."
    )

    class Meta:
        ordering = ["name", "pk"]

    def __str__(self) -> str:
        return self.name

    def validate(self) -> None:
        self.normalise("cas", normal_cas)
        self.require_unique("name", material=self.material)
        others = self.material.components.exclude(pk=self.pk)
        if self.cas and others.filter(cas=self.cas).exists():
            raise ValidationError({"cas": f"{self.material} already has that substance."})
        if others.count() >= MAX_COMPONENTS:
            raise ValidationError({"material": f"It can have at most {MAX_COMPONENTS} components."})
