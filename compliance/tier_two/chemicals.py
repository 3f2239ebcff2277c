"""What is reported: products, and the substances that are added up over them."""

import json
from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass, field
from decimal import Decimal

from warehouse.history.moments import AuditedT, rebuilt
from warehouse.models import AuditEntry, Component, Material

THRESHOLD_LB = 10_000  # 370.10
EXTREME_THRESHOLD_LB = 500
TRACE_PERCENT, CARCINOGEN_TRACE_PERCENT = Decimal(1), Decimal("0.1")  # 370.14


@dataclass(eq=False)
class Chemical:
    name: str
    cas: str
    is_product: bool
    planning_quantity_lb: int | None = None  # only an extremely hazardous substance has one
    lacks_components: bool = False  # a product that may hold such a substance unnoticed
    # By material id; None where the share of the weight is not known.
    shares: dict[int, Decimal | None] = field(default_factory=dict)

    @property
    def threshold_lb(self) -> int:
        if self.planning_quantity_lb:
            return min(EXTREME_THRESHOLD_LB, self.planning_quantity_lb)
        return THRESHOLD_LB


def last_known_materials() -> dict[int, Material]:
    """Today's catalogue, so that a density entered late still weighs last year's stock."""
    return {material.pk: material for material in (*_deleted(Material), *Material.objects.all())}


def chemicals_of(materials: dict[int, Material]) -> list[Chemical]:
    components = _components()
    substances: dict[str, Chemical] = {}
    for pk, parts in components.items():
        for key, part in parts.items():
            substance = substances.setdefault(key, Chemical(part.name, part.cas, is_product=False))
            given = filter(None, (substance.planning_quantity_lb, part.planning_quantity_lb))
            substance.planning_quantity_lb = min(given, default=None)
            trace = CARCINOGEN_TRACE_PERCENT if part.carcinogen else TRACE_PERCENT
            if part.weight_percent > trace:
                substance.shares[pk] = part.weight_percent / 100
    products = []
    for pk, material in materials.items():
        if material.cas in substances and material.cas not in components.get(pk, ()):
            substances[material.cas].shares[pk] = None
        if not material.harmless:
            product = Chemical(material.name, material.cas, True, shares={pk: Decimal(1)})
            product.lacks_components = pk not in components
            products.append(product)
    return [*substances.values(), *products]


def _components() -> dict[int, dict[str, Component]]:
    """By material id and substance. A deleted material keeps those that it ever had."""
    stored = set(Material.objects.values_list("pk", flat=True))
    orphans = (part for part in _deleted(Component) if part.material_id not in stored)
    parts = [*orphans, *Component.objects.all()]
    cas_by_name = {part.name.casefold(): part.cas for part in parts if part.cas}
    found: dict[int, dict[str, Component]] = defaultdict(dict)
    for part in parts:
        part.cas = part.cas or cas_by_name.get(part.name.casefold(), "")
        found[part.material_id][part.cas or part.name.casefold()] = part
    return dict(found)


def _deleted(model: type[AuditedT]) -> Iterable[AuditedT]:
    action = f"{model._meta.model_name}.deleted"
    entries = AuditEntry.objects.filter(warehouse_id=None, action=action).order_by("sequence")
    for pk, before in entries.values_list("object_id", "before"):
        yield rebuilt(model, pk, json.loads(before))
