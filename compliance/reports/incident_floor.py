"""The floor at the moment that an alarm opened: its plan, and the pallets involved."""

from collections.abc import Collection

from django.utils import timezone

from compliance.reports.document import Block, Cell, Line, Mark, Plan, Table
from compliance.reports.plans import closed
from warehouse.history import Moment, PastPlace, Stock, places_at
from warehouse.models import PalletLine, Rack, Source, Wall, Zone
from warehouse.pages.display import number
from warehouse.units import UnitSystem

MAX_LABELLED_PALLETS = 12


def floor_blocks(
    moment: Moment, stock: Stock, codes: Collection[str], units: UnitSystem
) -> list[Block]:
    places = places_at(moment, "pallet", stock.pallets)
    ids = {pallet.code: pk for pk, pallet in stock.pallets.items()}
    involved = {ids.get(code) for code in codes}
    marks = [
        Mark(*_point_m(place), tone="muted") for pk, place in places.items() if pk not in involved
    ]
    rows: list[list[Cell]] = []
    for count, code in enumerate(codes, 1):
        if code not in ids:
            rows.append([count, code, "Renamed or gone before the alarm opened", None, None])
            continue
        place = places.get(ids[code])
        rows.append([count, code, _contents(stock.lines[ids[code]]), *_where(place, units)])
        if place:
            label = str(count) if len(codes) <= MAX_LABELLED_PALLETS else ""
            marks.append(Mark(*_point_m(place), label, "danger", place.entry.radius95_m or 0.0))
    plan = Plan("The floor when the alarm opened", _building(moment), marks, units.length_unit)
    table = Table(
        "Pallets involved, as they then were",
        ["No.", "Pallet", "Contents", "Place", "Uncertainty"],
        rows,
        empty="The alarm named no pallet.",
        note="On the plan they are red, and other pallets are grey. A tracked place is kept when"
        f" it has changed by {units.length(0.5):.2g} {units.length_unit}, so it can be that far"
        " from the one that was judged.",
    )
    return [plan, table]


def _building(moment: Moment) -> list[Line]:
    assert moment.warehouse
    zones, racks, walls = moment.things(Zone), moment.things(Rack), moment.things(Wall)
    return [
        *(Line(closed(zone.outline_m), "zone", zone.name) for zone in zones.values()),
        *(Line(closed(rack.outline_m), "rack") for rack in racks.values()),
        *(Line([(wall.x1_m, wall.y1_m), (wall.x2_m, wall.y2_m)]) for wall in walls.values()),
        Line(closed(moment.warehouse.outline_m)),
    ]


def _point_m(place: PastPlace) -> tuple[float, float]:
    return place.entry.x_m or 0.0, place.entry.y_m or 0.0


def _contents(lines: list[PalletLine]) -> str:
    def described(line: PalletLine) -> str:
        material = line.material
        amount = "quantity unknown" if line.total is None else f"{number(line.total)} {line.unit}"
        unclassed = "not hazardous" if material.harmless else "class unknown"
        return f"{material.name}, {amount} ({', '.join(material.hazards) or unclassed})"

    return "; ".join(map(described, lines)) or "Unknown"


def _where(place: PastPlace | None, units: UnitSystem) -> list[Cell]:
    if place is None:
        return ["Not known", None]

    def length(metres: float) -> str:
        return f"{units.length(metres):,.1f} {units.length_unit}"

    entry = place.entry
    source = ": ".join(filter(None, [Source(entry.source).label, entry.place_name]))
    doubt = f"Within {length(entry.radius95_m or 0)} (95 %)"
    if entry.source == Source.ENTERED:
        doubt = "Taken as exact"
    if place.is_silent:
        heard = timezone.localtime(place.observed_at)
        doubt = f"Not known: its tag had been silent since {heard:%Y-%m-%d %H:%M:%S %Z}"
    return [f"{source}, at {', '.join(map(length, _point_m(place)))}", doubt]
