"""Each pallet in the sheet gets the sheet's contents and place. Others are left alone."""

from collections import defaultdict
from typing import Any

from warehouse import feed, whereabouts
from warehouse.audit import bulk
from warehouse.errors import InputError
from warehouse.importing import materials
from warehouse.importing.base import Importer
from warehouse.importing.materials import stored
from warehouse.importing.plan import Step
from warehouse.models import HazardClass, Material, Pallet, PalletLine, Slot, Source, Whereabouts
from warehouse.models.pallets import MAX_LINES
from warehouse.sheets import inventory
from warehouse.sheets.inventory import InventoryRow

Place = Slot | tuple[float, float]


class InventoryImporter(Importer):
    kind = "inventory"
    intro = (
        "One row for each material on each pallet, with a slot or with x and y. "
        "Materials that the catalogue knows need no hazards."
    )
    role = Pallet.edit_role
    list_page = "pallet-list"
    columns = {
        column: synonyms
        for column, synonyms in (inventory.COLUMNS | materials.COLUMNS).items()
        if column != "control_area"  # a pallet's place decides that
    }
    required = ("pallet", "material", "quantity")
    numeric = inventory.NUMERIC
    template = (
        "pallet,material,hazards,state,quantity,unit,slot,x ({length}),y ({length})\n"
        "P-001,Sulfuric acid 93%,acid,liquid,4 x 55,gal,,6,8\n"
    )
    reads = ("pallet", "palletline", "material", "hazardclass", "slot", "warehouse")

    def prepare(self) -> None:
        self._read_stock()
        self._pallet_writes: list[bulk.Write] = []
        self._new_lines: list[PalletLine] = []
        self._surplus: list[PalletLine] = []
        self._places: list[tuple[Pallet, Place]] = []
        self._edited: list[Pallet] = []
        self._catalogue = materials.Catalogue(self, overwrite=False)
        classes = list(HazardClass.objects.values_list("code", flat=True))
        rows, errors = inventory.read_rows(self.table, classes, self.measures)
        for error in errors:
            self.plan.refuse(error)
        facts = dict(self.rows(materials.readers(self)))
        loads: dict[str, list[tuple[InventoryRow, Material]]] = defaultdict(list)
        for row in rows:
            if row.row in facts:
                with self.plan.blaming(row.row):
                    material = self._catalogue.take(row.row, facts[row.row])
                    loads[row.pallet.casefold()].append((row, material))
        for load in loads.values():
            with self.plan.blaming(load[0][0].row):
                self._load(load)
        self._catalogue.finish()

    def write(self) -> None:
        self._catalogue.write()
        bulk.save_all(self._pallet_writes)
        bulk.delete_all(self._surplus)
        bulk.save_all([(line, None) for line in self._new_lines])
        if self._edited:
            feed.publish_edit(self.warehouse.pk, [pallet.pk for pallet in self._edited])
        whereabouts.put_all(self.warehouse.pk, self._places)
        if resized := [pallet.pk for pallet, before in self._pallet_writes if before]:
            whereabouts.refresh(whereabouts.of_pallets(resized))

    def is_total(self, index: int) -> bool:
        return inventory.is_total(self.table, index)

    def _read_stock(self) -> None:
        hall = self.warehouse
        self._pallets = {pallet.code.casefold(): pallet for pallet in hall.pallets.all()}
        self._unpadded = {code.lstrip("0"): pallet for code, pallet in self._pallets.items()}
        self._slots = {slot.name.casefold(): slot for slot in hall.slots.all()}
        self._now = {each.pallet_id: each for each in hall.whereabouts.select_related("slot")}
        self._lines: dict[int, list[PalletLine]] = defaultdict(list)
        lines = PalletLine.objects.filter(pallet__warehouse=hall, pallet__departed_at=None)
        for line in lines.prefetch_related("material"):
            self._lines[line.pallet_id].append(line)

    def _load(self, load: list[tuple[InventoryRow, Material]]) -> None:
        rows = [row for row, _ in load]
        code = rows[0].pallet
        pallet = self._pallets.get(code.casefold()) or Pallet(warehouse=self.warehouse, code=code)
        if pallet.departed_at:
            raise InputError(f"{pallet} has left the warehouse. Edit it if it is back.")
        if len(rows) > MAX_LINES:
            raise InputError(f"A pallet has at most {MAX_LINES} lines.")
        if not pallet.pk and (twin := self._unpadded.get(code.lstrip("0"))):
            remark = "New pallets that differ from a stored one only in leading zeros"
            self.plan.remark(remark, f"{code} and {twin}")
        details = [*self._size(pallet, rows), *self._fill(pallet, load)]
        if details or not pallet.pk:
            self._edited.append(pallet)
        if place := self._place(pallet, rows):
            self._places.append((pallet, place))
            details.append(f"to {self._place_words(place)}")
        elif pallet.pk not in self._now or not pallet.pk:
            self.plan.remark("Pallets with no place", pallet)
        fate = "added" if not pallet.pk else "changed" if details else "unchanged"
        self.plan.steps.append(Step(rows[0].row, "pallets", pallet.code, fate, "; ".join(details)))

    def _lengths(self, pair_m: tuple[float, float]) -> list[str]:
        units = self.warehouse.unit_system
        return [*(f"{units.length(each):.2f}" for each in pair_m), units.length_unit]

    def _place_words(self, place: Place) -> str:
        if isinstance(place, Slot):
            return f"slot {place}"
        return "({}, {}) {}".format(*self._lengths(place))

    def _size(self, pallet: Pallet, rows: list[InventoryRow]) -> list[str]:
        size_m = (
            next((row.length_m for row in rows if row.length_m), pallet.length_m),
            next((row.width_m for row in rows if row.width_m), pallet.width_m),
        )
        resized = size_m != (pallet.length_m, pallet.width_m)
        if resized or not pallet.pk:
            self._pallet_writes.append((pallet, pallet.audited_values() if pallet.pk else None))
            pallet.length_m, pallet.width_m = size_m
            pallet.validate_in_bulk()
        return ["size {} x {} {}".format(*self._lengths(size_m))] if resized else []

    def _fill(self, pallet: Pallet, load: list[tuple[InventoryRow, Material]]) -> list[str]:
        surplus, missing = list(self._lines.get(pallet.pk, ())), []
        for row, material in load:
            line = PalletLine(
                pallet=pallet,
                material=material,
                quantity=stored(row.quantity),
                container_size=stored(row.container_size),
                unit=row.unit,
            )
            if twin := next((old for old in surplus if _content(old) == _content(line)), None):
                surplus.remove(twin)
                continue
            with self.plan.blaming(row.row):
                line.clean_fields(["pallet", "material"])
                if line.container_size == 0 or (row.quantity and not line.quantity):
                    raise InputError("An amount is below 0.000001. Use a smaller unit.")
            if row.quantity is None:
                self.plan.remark("Pallets with an unknown quantity", pallet)
            missing.append(line)
        for line in surplus:
            line.pallet = pallet
        self._surplus += surplus
        self._new_lines += missing
        return [*(f"remove {_words(x)}" for x in surplus), *(f"add {_words(x)}" for x in missing)]

    def _place(self, pallet: Pallet, rows: list[InventoryRow]) -> Place | None:
        """None if it stays where it is."""
        name = next((row.slot for row in rows if row.slot), "")
        points = ((row.x_m, row.y_m) for row in rows if row.x_m is not None and row.y_m is not None)
        point = next(points, None)
        now: Whereabouts | None = self._now.get(pallet.pk) if pallet.pk else None
        if now and now.source == Source.TAG and not now.is_stale and (name or point):
            self.plan.remark("Pallets that keep the place their tag gives", pallet)
            return None
        if slot := self._slots.get(name.casefold()):
            return None if now and now.slot_id == slot.pk else slot
        if name and point is None:
            raise InputError(
                f"There is no slot {name[:64]!r}. Import the slots first, or give x and y."
                " To place the pallets later, match no column to Slot."
            )
        if name:
            self.plan.remark("Pallets placed by x and y because their slot does not exist", pallet)
        if point is None or (now and now.source == Source.ENTERED and (now.x_m, now.y_m) == point):
            return None
        if not self.warehouse.covers(*point):
            at = self._place_words(point)
            raise InputError(f"That is outside the warehouse's outline: {at}.")
        return point


def _content(line: PalletLine) -> tuple[Any, ...]:
    return line.material_id, line.total, line.unit, line.container_size


def _words(line: PalletLine) -> str:
    total = "an unknown amount" if line.total is None else f"{line.total.normalize():f} {line.unit}"
    return f"{total} of {line.material}"
