"""The weight of each material in a warehouse, carried forward through the audit trail."""

import json
from collections import defaultdict
from collections.abc import Iterator
from datetime import datetime
from decimal import Decimal
from typing import Any, NamedTuple

from django.db.models import Case, F, When

from warehouse.audit.trail import Values
from warehouse.history import Moment, stock_at
from warehouse.history.moments import edit_actions, rebuilt, related_id
from warehouse.history.stock import lines_at
from warehouse.models import AuditEntry, Material, Pallet, PalletLine
from warehouse.units import UnitSystem

_WEIGHED_FROM = ("material", "container_count", "container_size", "quantity", "unit")
_MOST_REMEMBERED = 100_000


class Edit(NamedTuple):
    """Of a pallet or a line. A year has too many to make a model of each."""

    time: datetime
    route: str
    action: str
    pk: int
    name: str
    values: str  # JSON: those after the edit, or before a deletion


class Weight(NamedTuple):
    material_id: int
    amount_lb: Decimal = Decimal()
    doubt: str = ""  # why it cannot be weighed


def edits_between(start: Moment, end: Moment) -> Iterator[Edit]:
    entries = AuditEntry.objects.filter(
        warehouse_id=start.warehouse_id,
        action__in=[*edit_actions(Pallet), *edit_actions(PalletLine)],
        sequence__range=(start.sequence + 1, end.sequence),
    ).annotate(known=Case(When(after="", then=F("before")), default=F("after")))
    columns = ("time", "route", "action", "object_id", "object_name", "known")
    return map(Edit._make, entries.order_by("sequence").values_list(*columns).iterator())


class Holdings:
    """The reader clears `changed`, `new_doubts` and `newly_empty` as it takes note of them."""

    def __init__(self, start: Moment, materials: dict[int, Material]) -> None:
        self.weighed_lb: dict[int, Decimal] = defaultdict(Decimal)  # by material id
        self.unweighed_lines: dict[int, int] = defaultdict(int)  # by material id
        self.changed: set[int] = set()  # material ids
        self.new_doubts: dict[int, tuple[int, Weight]] = {}  # by line id, with the pallet's id
        self.newly_empty: set[int] = set()  # pallets with no contents entered
        self.codes: dict[int, str] = {}
        self._warehouse_id, self._materials = start.warehouse_id, materials
        self._present: dict[int, dict[int, Weight]] = {}  # by pallet id and line id
        self._remembered: dict[tuple[Any, ...], Weight] = {}
        stock = stock_at(start)
        for pk, pallet in stock.pallets.items():
            self.codes[pk] = pallet.code
            self._arrive(pk, stock.lines[pk])

    def apply(self, edit: Edit) -> None:
        values, exists = json.loads(edit.values), not edit.action.endswith(".deleted")
        if edit.action.startswith("pallet."):
            self._apply_to_pallet(edit, is_here=exists and values["departed_at"] is None)
            return
        pallet_id = related_id(values["pallet"])
        lines = self._present.get(pallet_id)
        if lines is None:
            return
        if edit.pk in lines:
            self._take(pallet_id, edit.pk)
        if exists:
            self._put(pallet_id, edit.pk, self._recorded_weight(values))
        (self.newly_empty.discard if lines else self.newly_empty.add)(pallet_id)

    def _apply_to_pallet(self, edit: Edit, *, is_here: bool) -> None:
        pk = edit.pk
        self.codes[pk] = edit.name
        if is_here and edit.action == "pallet.created":
            self._arrive(pk, [])
        elif is_here and pk not in self._present:
            self._arrive(pk, lines_at(Moment(self._warehouse_id, edit.time), [pk])[pk])
        elif not is_here and pk in self._present:
            self.newly_empty.discard(pk)
            for line_id in list(self._present[pk]):
                self._take(pk, line_id)
            del self._present[pk]

    def _arrive(self, pallet_id: int, lines: list[PalletLine]) -> None:
        self._present[pallet_id] = {}
        for line in lines:
            self._put(pallet_id, line.pk, self._weight(line))
        if not lines:
            self.newly_empty.add(pallet_id)

    def _put(self, pallet_id: int, line_id: int, weight: Weight) -> None:
        self._present[pallet_id][line_id] = weight
        self._count(weight, 1)
        if weight.doubt:
            self.new_doubts[line_id] = (pallet_id, weight)

    def _take(self, pallet_id: int, line_id: int) -> None:
        self._count(self._present[pallet_id].pop(line_id), -1)
        self.new_doubts.pop(line_id, None)

    def _count(self, weight: Weight, sign: int) -> None:
        self.changed.add(weight.material_id)
        self.weighed_lb[weight.material_id] += sign * weight.amount_lb
        self.unweighed_lines[weight.material_id] += sign * bool(weight.doubt)

    def _recorded_weight(self, values: Values) -> Weight:
        key = tuple(map(values.get, _WEIGHED_FROM))
        if key not in self._remembered:
            if len(self._remembered) == _MOST_REMEMBERED:
                self._remembered.clear()
            self._remembered[key] = self._weight(rebuilt(PalletLine, 0, values))
        return self._remembered[key]

    def _weight(self, line: PalletLine) -> Weight:
        pk = line.material_id
        line.material = self._materials[pk]
        if line.total == 0 or (line.container_count == 0 and line.quantity is None):
            return Weight(pk)
        _, mass_kg = line.volume_l_and_mass_kg()
        if mass_kg is None:
            why = "No quantity" if line.total is None else "A volume with no density"
            return Weight(pk, doubt=why)
        # Rounded, so that what is added and taken away again leaves exactly nothing.
        return Weight(pk, round(UnitSystem.US.mass(mass_kg), 9))
