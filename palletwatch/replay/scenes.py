"""A past moment as one message for the live map's Scene."""

from decimal import Decimal
from operator import itemgetter
from typing import Any

from compliance.history import PastAlarm, alarms_at
from compliance.models import Alarm, Rule
from compliance.rules.figures import rounded_apart
from palletwatch.live.loads import symbols_of
from palletwatch.live.verdicts import MAX_LISTED_ALARMS
from tracking.models import Beacon
from warehouse.audit.trail import Values
from warehouse.history import Moment
from warehouse.history.moments import null, rebuilt, related_id
from warehouse.history.places import Kind, entries_at
from warehouse.history.stock import line_values_at
from warehouse.models import (
    HazardClass,
    Material,
    Pallet,
    PalletLine,
    Rack,
    Slot,
    Vehicle,
    Wall,
    Zone,
)

Part = dict[str, Any]

_AMOUNT = itemgetter("container_count", "container_size", "quantity", "unit")


def scene_at(moment: Moment) -> Part:
    layout, pallets, alarms = _layout(moment), _pallets(moment), alarms_at(moment)
    return {
        "snapshot": True,
        "layout": layout,
        "pallets": pallets,
        "places": [
            *_places(moment, "pallet", [pallet["id"] for pallet in pallets]),
            *_places(moment, "vehicle", [vehicle["id"] for vehicle in layout["vehicles"]]),
        ],
        "alarms": {
            "active": len(alarms),
            "listed": [_alarm(alarm) for alarm in alarms[:MAX_LISTED_ALARMS]],
        },
        "rules": [rule.name for rule in moment.things(Rule).values() if rule.enabled],
    }


def _picked(thing: object, names: str) -> Part:
    return {name: getattr(thing, name) for name in ("id", *names.split())}


def _layout(moment: Moment) -> Part:
    def every(model: Any, names: str) -> list[Part]:
        return [_picked(thing, names) for thing in moment.things(model).values()]

    assert moment.warehouse
    units = moment.warehouse.unit_system
    return {
        "outline_m": moment.warehouse.outline_m,
        "length_unit": units.length_unit,
        "unit_m": units.metres(1),
        "stale_after_s": moment.warehouse.stale_after_s,
        "zones": every(Zone, "name kind outline_m"),
        "walls": every(Wall, "x1_m y1_m x2_m y2_m height_m"),
        "racks": every(Rack, "name bays outline_m"),
        "floor_slots": [
            _picked(slot, "name x_m y_m length_m width_m heading_deg")
            for slot in moment.things(Slot, None, null("rack")).values()
        ],
        "beacons": every(Beacon, "name x_m y_m z_m"),
        "vehicles": every(Vehicle, "name"),
    }


def _pallets(moment: Moment) -> list[Part]:
    classes = moment.things(HazardClass)

    def lineage(pk: int | None) -> frozenset[str]:
        return lineage(classes[pk].parent_id) | {classes[pk].code} if pk else frozenset()

    lineages = {hazard.code: lineage(pk) for pk, hazard in classes.items()}
    names = {hazard.code: hazard.name for hazard in classes.values()}

    pallets = moment.values(Pallet, None, null("departed_at"))
    lines = line_values_at(moment, pallets)
    used = {values["material"] for held in lines.values() for values in held.values()}
    materials = {
        pk: {
            "material": material.name,
            "hazards": [names.get(code, code) for code in material.hazards],
            "symbols": symbols_of(material, lineages),
        }
        for pk, material in moment.things(Material, set(map(related_id, used))).items()
    }
    amounts: dict[tuple[Any, ...], str | None] = {}

    def described(values: Values) -> Part:
        if (key := _AMOUNT(values)) not in amounts:  # most lines are alike, and rebuilding is slow
            line = rebuilt(PalletLine, 0, values)
            total = line.total
            amounts[key] = None if total is None else f"{total.normalize():,f} {line.unit}"
        return materials[related_id(values["material"])] | {"amount": amounts[key]}

    return [
        {"id": pk, "code": was["code"], "length_m": was["length_m"], "width_m": was["width_m"]}
        | {"lines": list(map(described, lines[pk].values()))}
        for pk, was in pallets.items()
    ]


def _places(moment: Moment, kind: Kind, ids: list[int]) -> list[Part]:
    rows = entries_at(moment, kind, ids).values_list(
        f"{kind}_id", "source", "heard_at", "x_m", "y_m", "radius95_m", "heading_deg", "place_name"
    )
    return [
        {
            kind: pk,
            "source": source,
            "observed_s": heard_at.timestamp(),
            "x_m": x_m,
            "y_m": y_m,
            "radius95_m": radius95_m,
            "heading_deg": heading_deg,
            "holder": holder or None,
        }
        for pk, source, heard_at, x_m, y_m, radius95_m, heading_deg, holder in rows
    ]


def _alarm(alarm: PastAlarm) -> Part:
    values, gap = alarm.values, None
    is_too_close = alarm.kind == "separation" and values["status"] != Alarm.Status.WARNING
    if is_too_close and values["measured"] and values["limit"]:
        measured, _ = rounded_apart(Decimal(values["measured"]), Decimal(values["limit"]), 1)
        gap = f"was {measured:,f} {values['unit']}"
    return {name: values[name] for name in ("rule_name", "status", "pallets", "message")} | {
        "id": alarm.id,
        "kind": alarm.kind,
        "state": Alarm.State(values["state"]).label,
        "comment": values["comment"],
        "opened_s": alarm.opened_at.timestamp(),
        "gap": gap,
    }
