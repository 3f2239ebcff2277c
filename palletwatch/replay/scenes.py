"""A past moment as one message for the live map's Scene."""

from decimal import Decimal
from typing import Any

from compliance.history import PastAlarm, alarms_at
from compliance.models import Alarm, Rule
from compliance.rules.figures import rounded_apart
from palletwatch.live.loads import symbols_of
from palletwatch.live.verdicts import MAX_LISTED_ALARMS
from tracking.models import Beacon
from warehouse.history import Moment, Stock, places_at, stock_at
from warehouse.history.moments import null
from warehouse.history.places import Kind
from warehouse.models import HazardClass, PalletLine, Rack, Slot, Vehicle, Wall, Zone

Part = dict[str, Any]


def scene_at(moment: Moment) -> Part:
    layout, stock, alarms = _layout(moment), stock_at(moment), alarms_at(moment)
    return {
        "snapshot": True,
        "layout": layout,
        "pallets": _pallets(moment, stock),
        "places": [
            *_places(moment, "pallet", list(stock.pallets)),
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


def _pallets(moment: Moment, stock: Stock) -> list[Part]:
    classes = moment.things(HazardClass)

    def lineage(pk: int | None) -> frozenset[str]:
        return lineage(classes[pk].parent_id) | {classes[pk].code} if pk else frozenset()

    lineages = {hazard.code: lineage(pk) for pk, hazard in classes.items()}
    names = {hazard.code: hazard.name for hazard in classes.values()}

    def described(line: PalletLine) -> Part:
        return {
            "material": line.material.name,
            "hazards": [names.get(code, code) for code in line.material.hazards],
            "symbols": symbols_of(line.material, lineages),
            "amount": None if line.total is None else f"{line.total.normalize():,f} {line.unit}",
        }

    return [
        _picked(pallet, "code length_m width_m") | {"lines": list(map(described, stock.lines[pk]))}
        for pk, pallet in stock.pallets.items()
    ]


def _places(moment: Moment, kind: Kind, ids: list[int]) -> list[Part]:
    return [
        {
            kind: pk,
            "source": entry.source,
            "observed_s": observed_at.timestamp(),
            "x_m": entry.x_m,
            "y_m": entry.y_m,
            "radius95_m": entry.radius95_m,
            "heading_deg": entry.heading_deg,
            "holder": entry.place_name or None,
        }
        for pk, (entry, observed_at, _) in places_at(moment, kind, ids).items()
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
