"""What publishing would do, in a few lines."""

from collections import Counter
from collections.abc import Iterator, Sequence

from tracking.layout import document
from tracking.layout.checks import MAX_SLOTS
from tracking.layout.document import Layout
from tracking.layout.problems import KINDS, noun
from tracking.layout.rows import rack_of
from warehouse.units import UnitSystem, length_text

_PLACE = {"x_m", "y_m", "z_m", "heading_deg", "x1_m", "y1_m", "x2_m", "y2_m"}
_VERBS = ("Adds", "Moves", "Renames", "Changes", "Deletes")


def changes_of(current: Layout, layout: Layout, units: UnitSystem) -> list[str]:
    """`layout` is a merged one, whose every id is in `current`."""
    lines = []
    if layout.outline_m != current.outline_m:
        lines.append("Changes the outline")
    if layout.ceiling_m != current.ceiling_m:
        old, new = (length_text(each.ceiling_m, units) for each in (current, layout))
        lines.append(f"Changes the ceiling height from {old} to {new}")
    if layout.plan != current.plan:
        verb = "Removes" if not layout.plan else "Changes" if current.plan else "Adds"
        lines.append(f"{verb} the floor plan")
    for name, kind in KINDS.items():
        lines += _counted(_verbs(getattr(current, name), getattr(layout, name)), noun(kind))
        if kind == "rack":
            lines += _counted(_slot_verbs(current.racks, layout.racks), "rack slot")
    before, after = (
        [beacon for installation in each.installations for beacon in installation.beacons]
        for each in (current, layout)
    )
    lines += _counted(_verbs(before, after), "beacon")
    if {each.id for each in current.installations} - {each.id for each in layout.installations}:
        lines.append("Deletes the calibrations and surveys of each deleted installation")
    if layout.planning != current.planning:
        lines.append("Changes the planner's settings")
    return lines


def _counted(verbs: Counter[str], thing: str) -> Iterator[str]:
    for verb in _VERBS:
        if count := verbs[verb]:
            yield f"{verb} {count:,} {thing}{'s' * (count != 1)}"


def _verbs(before: Sequence[document.Item], after: Sequence[document.Item]) -> Counter[str]:
    left = {item.id: item for item in before}
    verbs: Counter[str] = Counter()
    for item in after:
        if (old := left.pop(item.id, None)) is None:
            verbs["Adds"] += 1
        elif differing := {key for key, new in item if new != getattr(old, key)} - {"beacons"}:
            is_moved, is_renamed = differing <= _PLACE, differing == {"name"}
            verbs["Moves" if is_moved else "Renames" if is_renamed else "Changes"] += 1
    verbs["Deletes"] = len(left)
    return verbs


def _slot_verbs(before: list[document.Rack], after: list[document.Rack]) -> Counter[str]:
    """Renamed slots are counted, since their labels and the WMS must follow."""
    left = {rack.id: rack for rack in before}
    verbs: Counter[str] = Counter()
    if sum(max(rack.bays, 1) * max(rack.levels, 1) for rack in after) > MAX_SLOTS:
        return verbs
    for rack in after:
        if (old := left.pop(rack.id, None)) != rack:
            was, now = rack_of(old).slot_names() if old else {}, rack_of(rack).slot_names()
            verbs["Adds"] += len(now.keys() - was.keys())
            verbs["Deletes"] += len(was.keys() - now.keys())
            verbs["Renames"] += sum(was[key] != now[key] for key in was.keys() & now.keys())
    verbs["Deletes"] += sum(rack.bays * rack.levels for rack in left.values())
    return verbs
