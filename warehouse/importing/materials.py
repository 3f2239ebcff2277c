"""Materials from a sheet of their own, or met in an inventory."""

from collections.abc import Callable
from decimal import Decimal
from functools import cached_property
from typing import Any

from warehouse import feed, ghs
from warehouse.audit import bulk
from warehouse.audit.trail import Values
from warehouse.classification import parse_storage_class, parse_transport_classes
from warehouse.errors import InputError
from warehouse.hazards import with_parents
from warehouse.identifiers import normal_un
from warehouse.importing.base import Importer
from warehouse.importing.parts import step_of
from warehouse.models import HazardClass, Material, Warehouse
from warehouse.sheets import cells, inventory
from warehouse.sheets.repairs import cas_number

_SHARED_COLUMNS = (
    "material",
    "hazards",
    "state",
    "density",
    "cas",
    "transport_class",
    "storage_class",
)
COLUMNS = {column: inventory.COLUMNS[column] for column in _SHARED_COLUMNS} | {
    "un_number": ("un", "un no", "un id", "un/na", "un/na number"),
    "packing_group": ("pg", "packaging group", "pack group"),
    "h_codes": ("h code", "ghs", "ghs codes", "ghs h-codes", "hazard statements", "h statements",
                "h phrases"),
}  # fmt: skip


def stored(amount: Decimal | None) -> Decimal | None:
    return None if amount is None else Decimal(f"{amount:.6f}")


def readers(importer: Importer) -> dict[str, Callable[[int], Any]]:
    classes = cells.HazardNames(HazardClass.objects.values_list("code", flat=True))
    return {
        "name": importer.cell("material", cells.words),
        "hazards": importer.cell("hazards", classes.read),
        "state": importer.cell("state", cells.state),
        "density_kg_per_l": lambda index: stored(importer.measures.density_kg_per_l(index)),
        "cas": importer.cell("cas", cas_number),
        "un_number": importer.cell("un_number", normal_un),
        "packing_group": importer.cell("packing_group", cells.packing_group),
        "transport_classes": importer.cell(
            "transport_class", lambda text: "; ".join(sorted(parse_transport_classes(text)))
        ),
        "storage_class": importer.cell("storage_class", parse_storage_class),
        "h_codes": importer.cell("h_codes", ghs.normal_h_codes),
    }


class Catalogue:
    """The materials as an import would leave them."""

    def __init__(self, importer: Importer, *, overwrite: bool) -> None:
        self._plan, self._rights, self._overwrite = importer.plan, importer.rights, overwrite
        self._materials = {each.name.casefold(): each for each in Material.objects.all()}
        self._met: dict[str, tuple[int, Values | None]] = {}
        self._writes: list[bulk.Write] = []

    def take(self, row: int, values: Values) -> Material:
        """Without `overwrite`, a row may only fill in what is not known."""
        if not (name := values.get("name")):
            raise InputError("The material has no name.")
        key = name.casefold()
        material = self._materials.setdefault(key, Material(name=name))
        if key not in self._met:
            self._met[key] = row, material.audited_values() if material.pk else None
        first = self._met[key][0]
        for field, value in values.items():
            held, is_known = getattr(material, field), bool(getattr(material, field))
            if field == "hazards":
                is_known = is_known or material.harmless
                if is_known and with_parents(value) == with_parents(held):
                    continue
            if field == "name" or value == held:
                continue
            if is_known and not (self._overwrite and first == row):
                raise InputError(_contradiction(material, field, value, first))
            if field == "hazards":
                value, material.harmless, material.model_labelled = sorted(value), not value, False
            setattr(material, field, value)
        return material

    def finish(self) -> None:
        for key, (row, before) in self._met.items():
            material = self._materials[key]
            step = step_of(row, material, before)
            if step.fate != "unchanged":
                with self._plan.blaming(row):
                    material.validate_in_bulk()
                    if not (self._rights.may_edit(material) if material.pk else self._may_add):
                        raise InputError(
                            f"Changing {material} takes a safety officer of every warehouse "
                            "that holds it."
                        )
                self._writes.append((material, before))
            if not (material.hazards or material.harmless):
                self._plan.remark("Unknown until their classes are confirmed", material)
                if hint := ghs.suggestion(material.h_codes):
                    step = step._replace(detail=f"{step.detail}. To confirm on its page: {hint}")
            elif material.model_labelled:
                self._plan.remark("Model-labelled, to be confirmed", material)
            self._plan.steps.append(step)

    def write(self) -> None:
        bulk.save_all(self._writes)
        if any(before for _, before in self._writes):
            for warehouse_id in Warehouse.objects.order_by("pk").values_list("pk", flat=True):
                feed.publish_edit(warehouse_id)

    @cached_property
    def _may_add(self) -> bool:
        return self._rights.may_edit(Material())


def _contradiction(material: Material, field: str, value: Any, first: int) -> str:
    held = getattr(material, field)
    if field == "hazards":
        held, value = (", ".join(sorted(codes)) or "none" for codes in (held, value))
    label = getattr(material._meta.get_field(field), "verbose_name", field)
    cure = "Correct the sheet, or edit the material" if material.pk else f"See row {first}"
    verb = "are" if field in ("hazards", "h_codes") else "is"
    return f"The {label} of {material} {verb} {held}, but this row says {value}. {cure}."


class MaterialImporter(Importer):
    kind = "materials"
    intro = (
        "One row for each material, named with its concentration. Filled cells replace what the "
        "catalogue holds, in every warehouse. H-codes only suggest classes."
    )
    role = Material.edit_role
    list_page = "material-list"
    columns = COLUMNS
    required = ("material",)
    numeric = ("density",)
    template = (
        "material,hazards,state,density (kg/L),cas,un number,packing group,h codes\n"
        "Sulfuric acid 93%,acid,liquid,1.835,7664-93-9,UN1830,II,H314\n"
    )
    reads = ("material", "hazardclass")

    def prepare(self) -> None:
        self._catalogue = Catalogue(self, overwrite=True)
        for row, values in self.rows(readers(self)):
            with self.plan.blaming(row):
                self._catalogue.take(row, values)
        self._catalogue.finish()

    def write(self) -> None:
        self._catalogue.write()
