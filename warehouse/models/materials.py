"""The catalogue of hazard classes and materials, shared by every warehouse."""

from collections import defaultdict
from decimal import Decimal
from typing import Any

from django.core.exceptions import ValidationError
from django.core.validators import MaxValueValidator, MinValueValidator, RegexValidator
from django.db import models

from warehouse import feed
from warehouse.audit.trail import Values
from warehouse.classification import STORAGE_CLASSES, parse_transport_classes
from warehouse.errors import InputError
from warehouse.ghs import normal_h_codes
from warehouse.hazards import STANDARD_CLASSES
from warehouse.identifiers import normal_cas, normal_un
from warehouse.models.base import Audited, Role
from warehouse.models.site import Warehouse

MAX_HAZARDS = 20


class HazardClass(Audited):
    warehouse_path = None

    code = models.CharField(
        max_length=40,
        unique=True,
        validators=[RegexValidator(r"\A[a-z0-9][a-z0-9 .-]*\Z", "Use a-z, 0-9, space, . and -.")],
        help_text="What rules, sheets and the API call it. It cannot be changed later.",
    )
    name = models.CharField(max_length=100)
    parent = models.ForeignKey(
        "self",
        models.PROTECT,
        null=True,
        blank=True,
        related_name="children",
        help_text="Rules for the parent class hold for this one too.",
    )

    class Meta:
        ordering = ["code"]
        verbose_name_plural = "hazard classes"

    def __str__(self) -> str:
        return self.name

    @classmethod
    def lineages(cls) -> dict[str, frozenset[str]]:
        """Each class's code, with that code and the codes of all its ancestors."""
        parents = dict(cls.objects.values_list("code", "parent__code"))

        def lineage(code: str | None) -> frozenset[str]:
            return lineage(parents[code]) | {code} if code else frozenset()

        return {code: lineage(code) for code in parents}

    @property
    def is_standard(self) -> bool:
        return any(standard.code == self.code for standard in STANDARD_CLASSES)

    def validate(self) -> None:
        stored = HazardClass.objects.filter(pk=self.pk).first()
        if stored is None:
            return
        if stored.code != self.code:
            raise ValidationError({"code": "The code cannot be changed."})
        if self.is_standard and stored.parent_id != self.parent_id:
            raise ValidationError({"parent": "A standard class keeps its parent."})
        if self.parent and self.code in self.lineages()[self.parent.code]:
            raise ValidationError({"parent": "A class cannot descend from itself."})

    def validate_deletion(self, origin: object) -> None:
        if self.is_standard:
            raise InputError(f"{self} is a standard class and cannot be deleted.")
        for name, hazards in Material.objects.values_list("name", "hazards"):
            if self.code in hazards:
                raise InputError(f"{self} is still a hazard of {name}.")

    def changed(self, before: Values | None) -> None:
        if before:
            for warehouse_id in Warehouse.objects.order_by("pk").values_list("pk", flat=True):
                feed.publish_edit(warehouse_id)


def validate_hazard_codes(codes: Any) -> None:
    if not isinstance(codes, list) or not all(isinstance(code, str) for code in codes):
        raise ValidationError("Give a list of hazard class codes.")
    if len(codes) > MAX_HAZARDS:
        raise ValidationError(f"A material has at most {MAX_HAZARDS} hazards.")
    if unknown := set(codes) - set(HazardClass.objects.values_list("code", flat=True)):
        raise ValidationError(f"There is no hazard class {min(unknown)[:40]!r}.")


class Material(Audited):
    warehouse_path = None
    edit_role = Role.OFFICER

    class State(models.TextChoices):
        SOLID = "solid"
        LIQUID = "liquid"
        GAS = "gas"

    name = models.CharField(
        max_length=200, unique=True, help_text="With its concentration, which changes its hazards."
    )
    cas = models.CharField("CAS number", max_length=20, blank=True)
    un_number = models.CharField("UN number", max_length=10, blank=True)
    state = models.CharField(max_length=8, choices=State, blank=True)
    density_kg_per_l = models.DecimalField(
        "density in kg/L",
        max_digits=8,
        decimal_places=6,
        null=True,
        blank=True,
        validators=[MinValueValidator(Decimal("0.000001")), MaxValueValidator(25)],
        help_text="Without it, a weight cannot be counted against a limit by volume.",
    )
    hazards = models.JSONField(default=list, blank=True, validators=[validate_hazard_codes])
    harmless = models.BooleanField(
        "not hazardous",
        default=False,
        help_text="A material with no hazard and without this mark is unknown, and alarms.",
    )
    transport_classes = models.CharField(
        max_length=100,
        blank=True,
        help_text="Primary and subsidiary, such as 8; 5.1, or none. If empty, the hazards decide.",
    )
    storage_class = models.CharField(
        max_length=8,
        blank=True,
        choices=[(code, f"{code}: {name}") for code, name in STORAGE_CLASSES.items()],
        help_text="Of TRGS 510. If empty, the hazards decide.",
    )
    packing_group = models.CharField(
        max_length=3, blank=True, choices=[(group, group) for group in ("I", "II", "III")]
    )
    h_codes = models.CharField(
        "GHS H-codes",
        max_length=200,
        blank=True,
        help_text="From section 2 of the safety data sheet. They only suggest classes.",
    )
    model_labelled = models.BooleanField(
        "model-labelled",
        default=False,
        help_text="Its classes are yet to be confirmed against the safety data sheet.",
    )

    class Meta:
        ordering = ["name"]

    def __str__(self) -> str:
        return self.name

    def validate(self) -> None:
        self.require_unique("name")
        self.normalise("cas", normal_cas)
        self.normalise("un_number", normal_un)
        self.normalise(
            "transport_classes", lambda text: "; ".join(sorted(parse_transport_classes(text)))
        )
        self.normalise("h_codes", normal_h_codes)
        if not isinstance(self.hazards, list):  # a field's validators skip every empty value
            raise ValidationError({"hazards": "Give a list of hazard class codes."})
        self.hazards = sorted(set(self.hazards))
        if self.harmless and self.hazards:
            raise ValidationError({"harmless": "It has hazards, so it cannot be marked harmless."})

    def changed(self, before: Values | None) -> None:
        holders = defaultdict(list)
        for warehouse_id, pallet_id in self.lines.values_list("pallet__warehouse", "pallet"):
            holders[warehouse_id].append(pallet_id)
        for warehouse_id in sorted(holders):
            feed.publish_edit(warehouse_id, holders[warehouse_id])
