"""Pallets, and the places of pallets and vehicles, as the map wants them."""

from collections import defaultdict
from collections.abc import Collection
from typing import Any

from django.db.models import Q, QuerySet

from warehouse.models import HazardClass, Material, Pallet, PalletLine, Slot, Vehicle, Whereabouts
from warehouse.rows import select

# The first class of a hazard's lineage that is listed here gives its symbol in hazards.js.
SYMBOLS = {
    "acid": "acid",
    "base": "base",
    "corrosive": "corrosive",
    "flammable": "flammable",
    "oxidizer": "oxidizer",
    "toxic": "toxic",
    "organic peroxide": "reactive",
    "pyrophoric": "reactive",
    "unstable": "reactive",
    "water-reactive": "reactive",
}


def pallets(warehouse_id: int, only: Collection[int] | None = None) -> list[dict[str, Any]]:
    present = Pallet.objects.filter(warehouse=warehouse_id, departed_at=None)
    if only is not None:
        present = present.filter(pk__in=only)
    lines = _lines_by_pallet(PalletLine.objects.filter(pallet__in=present))
    return [
        {**pallet, "lines": lines[pallet["id"]]}
        for pallet in present.values("id", "code", "length_m", "width_m")
    ]


def places(warehouse_id: int, *conditions: Q) -> list[dict[str, Any]]:
    own = Whereabouts.objects.filter(*conditions, warehouse=warehouse_id)
    rows = own.values_list(
        *("pallet", "vehicle", "source", "slot", "carrier", "observed_at"),
        *("x_m", "y_m", "radius95_m", "heading_deg", "vx_mps", "vy_mps"),
    )
    # Not by a join: PostgreSQL takes new revisions to be rare, and would search for each row.
    slots = dict(select(Slot, ["id", "name"], id={row[3] for row in rows if row[3]}))
    carriers = dict(select(Vehicle, ["id", "name"], id={row[4] for row in rows if row[4]}))
    found = []
    for pallet, vehicle, source, slot, carrier, at, x, y, radius, heading, vx, vy in rows:
        place = {
            "source": source,
            "observed_s": round(at.timestamp(), 2),
            "x_m": _to_mm(x),
            "y_m": _to_mm(y),
            "radius95_m": _to_mm(radius),
        }
        if pallet:
            holder = slots.get(slot) or carriers.get(carrier)
            place |= {"pallet": pallet, "heading_deg": heading, "holder": holder}
        else:
            place |= {"vehicle": vehicle, "vx_mps": _to_mm(vx), "vy_mps": _to_mm(vy)}
        found.append(place)
    return found


def _lines_by_pallet(query: QuerySet[PalletLine]) -> dict[int, list[dict[str, Any]]]:
    lines = list(query)
    materials = Material.objects.in_bulk({line.material_id for line in lines})
    lineages, names = HazardClass.lineages(), dict(HazardClass.objects.values_list("code", "name"))
    described = {
        pk: {
            "material": material.name,
            "hazards": [names.get(code, code) for code in material.hazards],
            "symbols": symbols_of(material, lineages),
        }
        for pk, material in materials.items()
    }
    found = defaultdict(list)
    for line in lines:
        amount = None if line.total is None else f"{line.total.normalize():,f} {line.unit}"
        # A material deleted since the lines were read has taken its lines with it.
        if material := described.get(line.material_id):
            found[line.pallet_id].append(material | {"amount": amount})
    return found


def symbols_of(material: Material, lineages: dict[str, frozenset[str]]) -> list[str]:
    if not material.hazards:
        return ["none" if material.harmless else "unknown"]
    return sorted(
        {
            next((SYMBOLS[name] for name in SYMBOLS if name in lineages.get(code, ())), "other")
            for code in material.hazards
        }
    )


def _to_mm(value: float | None) -> float | None:
    return None if value is None else round(value, 3)
