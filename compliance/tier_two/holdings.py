"""The weight of each material in a warehouse, carried forward through the audit trail."""

from collections import defaultdict
from decimal import Decimal

from warehouse.history import Moment, stock_at
from warehouse.history.moments import rebuilt
from warehouse.history.stock import lines_at
from warehouse.models import AuditEntry, Material, PalletLine
from warehouse.units import UnitSystem


class Holdings:
    def __init__(self, start: Moment, materials: dict[int, Material]) -> None:
        self.weighed_lb: dict[int, Decimal] = defaultdict(Decimal)  # by material id
        # By material id and line id: the pallet's id, and why the line cannot be weighed.
        self.unweighed: dict[int, dict[int, tuple[int, str]]] = defaultdict(dict)
        self.changed: set[int] = set()  # material ids, until the reader clears it
        self.empty: set[int] = set()  # pallets with no contents entered
        self.codes: dict[int, str] = {}
        self._warehouse_id, self._materials = start.warehouse_id, materials
        self._present: dict[int, dict[int, PalletLine]] = {}
        stock = stock_at(start)
        for pk, pallet in stock.pallets.items():
            self.codes[pk] = pallet.code
            self._arrive(pk, stock.lines[pk])

    def apply(self, entry: AuditEntry) -> None:
        if entry.object_type == "pallet":
            self._apply_to_pallet(entry)
            return
        line = rebuilt(PalletLine, entry.object_id, entry.after_values or entry.before_values or {})
        lines = self._present.get(line.pallet_id)
        if lines is None:
            return
        if old := lines.pop(line.pk, None):
            self._count(old, -1)
        if entry.after:
            lines[line.pk] = line
            self._count(line, 1)
        (self.empty.discard if lines else self.empty.add)(line.pallet_id)

    def _apply_to_pallet(self, entry: AuditEntry) -> None:
        pk, after = entry.object_id, entry.after_values
        self.codes[pk] = entry.object_name
        is_here = after is not None and after["departed_at"] is None
        if is_here and pk not in self._present:
            self._arrive(pk, self._lines_on_return(entry) if entry.before else [])
        elif not is_here:
            self.empty.discard(pk)
            for line in self._present.pop(pk, {}).values():
                self._count(line, -1)

    def _lines_on_return(self, entry: AuditEntry) -> list[PalletLine]:
        moment = Moment(self._warehouse_id, entry.time)
        return lines_at(moment, [entry.object_id])[entry.object_id]

    def _arrive(self, pallet_id: int, lines: list[PalletLine]) -> None:
        self._present[pallet_id] = {line.pk: line for line in lines}
        for line in lines:
            self._count(line, 1)
        if not lines:
            self.empty.add(pallet_id)

    def _count(self, line: PalletLine, sign: int) -> None:
        pk = line.material_id
        line.material = self._materials[pk]
        self.changed.add(pk)
        if line.total == 0 or (line.container_count == 0 and line.quantity is None):
            return
        _, mass_kg = line.volume_l_and_mass_kg()
        if mass_kg is not None:
            # Rounded, so that what is added and taken away again leaves exactly nothing.
            self.weighed_lb[pk] += sign * round(UnitSystem.US.mass(mass_kg), 9)
        elif sign < 0:
            del self.unweighed[pk][line.pk]
        else:
            why = "No quantity" if line.total is None else "A volume with no density"
            self.unweighed[pk][line.pk] = (line.pallet_id, why)
