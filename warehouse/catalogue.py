"""Changes to the catalogue of materials other than a plain edit."""

from collections.abc import Collection
from decimal import Decimal

from django.db import transaction

from warehouse.errors import InputError
from warehouse.locks import Lock, hold
from warehouse.models import Material, SafetyDataSheet
from warehouse.starter import CHEMICALS


@transaction.atomic
def add_starter_materials() -> int:
    """Returns how many were added. A material of the same name is left as it is."""
    hold(Lock.AUDIT)
    taken = {name.casefold() for name in Material.objects.values_list("name", flat=True)}
    missing = [each for each in CHEMICALS.values() if each.name.casefold() not in taken]
    for each in missing:
        values = each._asdict() | {
            "density_kg_per_l": Decimal(each.density_kg_per_l) if each.density_kg_per_l else None,
            "hazards": list(each.hazards),
        }
        Material.objects.create(**values, harmless=not each.hazards, model_labelled=True)
    return len(missing)


def confirm_classes(material: Material, hazards: Collection[str], harmless: bool) -> None:
    if not hazards and not harmless:
        raise InputError("Tick its classes, or mark it as not hazardous.")
    material.hazards, material.harmless, material.model_labelled = list(hazards), harmless, False
    material.save()


def attach_data_sheet(material: Material, file_name: str, content: bytes) -> None:
    """It replaces the one before."""
    sheet = SafetyDataSheet.objects.filter(material=material).first()
    sheet = sheet or SafetyDataSheet(material=material)
    sheet.file_name, sheet.content = file_name, content
    sheet.save()
