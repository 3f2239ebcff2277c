"""Reading a warehouse's rules and pallets into the engine's plain data."""

import math
from collections import defaultdict
from collections.abc import Collection

from compliance.contract import Area, Layout, Line, Load, Partition
from compliance.engine import RuleSpec
from compliance.models import Rule
from warehouse import feed
from warehouse.classification import parse_transport_classes
from warehouse.models import (
    Change,
    HazardClass,
    Material,
    Pallet,
    PalletLine,
    Warehouse,
    Whereabouts,
)
from warehouse.units import volume_and_mass
from warehouse.whereabouts.ledger import as_move


def read_specs(warehouse_id: int) -> list[RuleSpec]:
    return [
        RuleSpec(str(rule.pk), rule.name, rule.plugin, rule.settings, rule.citation)
        for rule in Rule.objects.filter(warehouse=warehouse_id, enabled=True)
    ]


def read_layout(warehouse: Warehouse) -> Layout:
    areas = (
        Area(
            name=zone.name,
            kind=zone.kind,
            outline_m=tuple((x_m, y_m) for x_m, y_m in zone.outline_m),
            storey=zone.storey,
        )
        for zone in warehouse.zones.all()
    )
    partitions = (
        Partition(
            x1_m=wall.x1_m,
            y1_m=wall.y1_m,
            x2_m=wall.x2_m,
            y2_m=wall.y2_m,
            height_m=wall.height_m or warehouse.ceiling_m,
        )
        for wall in warehouse.walls.filter(noncombustible=True)
    )
    return Layout(
        areas=tuple(areas), partitions=tuple(partitions), sprinklered=warehouse.sprinklered
    )


def read_loads(warehouse_id: int, pallet_ids: Collection[int] | None) -> dict[int, Load]:
    """The pallets that are in the warehouse, without their places."""
    pallets = Pallet.objects.filter(warehouse=warehouse_id, departed_at=None)
    if pallet_ids is not None:
        pallets = pallets.filter(pk__in=pallet_ids)
    stored_lines = list(PalletLine.objects.filter(pallet__in=pallets).prefetch_related("material"))
    lineages = HazardClass.lineages()
    lines = defaultdict(list)
    for line in stored_lines:
        lines[line.pallet_id].append(as_line(line, lineages))
    return {
        pk: Load(
            id=code,
            lines=tuple(lines[pk]),
            length_m=length_m,
            width_m=width_m,
            height_m=height_m,
            place=None,
        )
        for pk, code, length_m, width_m, height_m in pallets.values_list(
            "pk", "code", "length_m", "width_m", "height_m"
        )
    }


def as_line(line: PalletLine, lineages: dict[str, frozenset[str]]) -> Line:
    volume_l, mass_kg = line.volume_l_and_mass_kg()
    each = volume_and_mass(line.container_size, line.unit, None) if line.unit else (None, None)
    return Line(
        material=line.material.name,
        hazards=_hazards(line.material, lineages),
        state=line.material.state or None,
        volume_l=volume_l,
        mass_kg=mass_kg,
        container_l=each[0],
        container_kg=each[1],
        unit=line.unit,
        transport_classes=parse_transport_classes(line.material.transport_classes),
        storage_class=line.material.storage_class,
    )


def read_places(
    warehouse_id: int, pallet_ids: Collection[int] | None, as_of_change_id: int
) -> dict[int, feed.Move]:
    """Where pallets were just after a change: where they are now, with later moves undone."""
    rows = Whereabouts.objects.filter(warehouse=warehouse_id).exclude(pallet=None)
    if pallet_ids is not None:
        rows = rows.filter(pallet__in=pallet_ids)
    places = {move[0]: move for move in map(as_move, rows)}
    # Read second, so that every move that the rows above have seen is among these.
    later = Change.objects.filter(warehouse_id=warehouse_id, pk__gt=as_of_change_id)
    for origins in later.order_by("-pk").values_list("origins", flat=True).iterator():
        places.update((move[0], move) for move in feed.unpack(origins).tolist())
    return {pk: move for pk, move in places.items() if not math.isnan(move[2])}


def _hazards(material: Material, lineages: dict[str, frozenset[str]]) -> frozenset[str] | None:
    if not (material.hazards or material.harmless):
        return None
    return frozenset().union(*(lineages.get(code, {code}) for code in material.hazards))
