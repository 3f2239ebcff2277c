"""Bringing an inventory sheet into a warehouse: all or nothing, and safe to repeat."""

from collections import Counter
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from decimal import Decimal
from typing import Any

from django.core.exceptions import ValidationError
from django.db import transaction

from warehouse import whereabouts
from warehouse.access import Rights
from warehouse.audit.context import attributed, current
from warehouse.errors import InputError
from warehouse.hazards import with_parents
from warehouse.locks import Lock, hold
from warehouse.models import HazardClass, Material, Pallet, PalletLine, Source, Warehouse
from warehouse.sheets.inventory import InventoryRow, read_inventory

# An import holds the lock that alarms need too, so it must be brief.
MAX_ROWS = 1000


@dataclass(frozen=True)
class Outcome:
    added: int
    changed: int
    unchanged: int
    notes: list[str]

    @property
    def summary(self) -> str:
        return f"Pallets: {self.added} added, {self.changed} changed, {self.unchanged} unchanged."


def import_inventory(warehouse: Warehouse, rights: Rights, data: bytes, name: str) -> Outcome:
    """Each pallet in the sheet gets the sheet's contents and place. Others are left alone."""
    if not rights.may_edit(Pallet(warehouse=warehouse)):
        raise InputError(f"Only a safety officer or administrator of {warehouse} can import.")
    notes: list[str] = []
    classes = list(HazardClass.objects.values_list("code", flat=True))
    rows = read_inventory(data, name, site_classes=classes, note=notes.append)
    if len(rows) > MAX_ROWS:
        raise InputError(f"{name}: import at most {MAX_ROWS:,} rows at a time.")
    if any(row.control_area for row in rows):
        notes.append("The control area column was not used: a pallet's place decides its zone.")
    loads: dict[str, list[InventoryRow]] = {}
    for row in rows:
        loads.setdefault(row.pallet.casefold(), []).append(row)
    reason = current().reason or f"From {name}"
    with transaction.atomic(), attributed(route="import", reason=reason):
        hold(Lock.AUDIT)
        job = _Import(warehouse, rights, name)
        fates = Counter(job.load(own) for own in loads.values())
    return Outcome(fates["added"], fates["changed"], fates["unchanged"], [*notes, *job.notes()])


def _stored(amount: Decimal | None) -> Decimal | None:
    return None if amount is None else Decimal(f"{amount:.6f}")


class _Import:
    def __init__(self, warehouse: Warehouse, rights: Rights, name: str) -> None:
        self._warehouse, self._rights, self._name = warehouse, rights, name
        self._materials = {each.name.casefold(): each for each in Material.objects.all()}
        self._slots = {slot.name.casefold(): slot for slot in warehouse.slots.all()}
        self._remarks: dict[str, dict[str, None]] = {}

    def notes(self) -> list[str]:
        return [
            f"{remark} ({len(names)}): {', '.join(list(names)[:5])}{', …' * (len(names) > 5)}"
            for remark, names in self._remarks.items()
        ]

    def load(self, rows: list[InventoryRow]) -> str:
        with self._blaming(rows[0]):
            pallet = self._warehouse.pallets.filter(code__iexact=rows[0].pallet).first()
            is_new = pallet is None
            pallet = pallet or Pallet(warehouse=self._warehouse, code=rows[0].pallet)
            if pallet.departed_at:
                raise InputError(f"{pallet} has left the warehouse. Edit it if it is back.")
            size_m = (
                next((row.length_m for row in rows if row.length_m), pallet.length_m),
                next((row.width_m for row in rows if row.width_m), pallet.width_m),
            )
            resized = size_m != (pallet.length_m, pallet.width_m)
            pallet.length_m, pallet.width_m = size_m
            if is_new or resized:
                pallet.save()
        refilled = self._fill(pallet, rows)
        with self._blaming(rows[0]):
            moved = self._place(pallet, rows)
        if is_new:
            return "added"
        return "changed" if resized or refilled or moved else "unchanged"

    def _fill(self, pallet: Pallet, rows: list[InventoryRow]) -> bool:
        def content(line: PalletLine) -> tuple[Any, ...]:
            return line.material_id, line.total, line.unit, line.container_size

        surplus, missing = list(pallet.lines.all()), []
        for row in rows:
            with self._blaming(row):
                line = PalletLine(
                    pallet=pallet,
                    material=self._material(row),
                    quantity=_stored(row.quantity),
                    container_size=_stored(row.container_size),
                    unit=row.unit,
                )
            if twin := next((old for old in surplus if content(old) == content(line)), None):
                surplus.remove(twin)
            else:
                missing.append((row, line))
        for line in surplus:
            line.delete()
        for row, line in missing:
            with self._blaming(row):
                line.save()
        return bool(surplus or missing)

    def _material(self, row: InventoryRow) -> Material:
        if not row.material:
            raise InputError("the material has no name.")
        given = {
            "state": row.state or "",
            "cas": row.cas,
            "density_kg_per_l": _stored(row.density_kg_per_l),
        }
        material = self._materials.get(row.material.casefold())
        if material is None:
            material = self._materials[row.material.casefold()] = Material.objects.create(
                name=row.material,
                hazards=sorted(row.hazards or ()),
                harmless=row.hazards == frozenset(),
                **given,
            )
        self._check_hazards(material, row)
        for field, value in given.items():
            held = getattr(material, field)
            if not value or value == held:
                continue
            if held or not self._rights.may_edit(material):
                raise InputError(
                    f"the {field.split('_')[0]} of {material} is {held or 'not recorded'}, "
                    f"but this row says {value}. Correct the sheet, or edit the material."
                )
            setattr(material, field, value)
            material.save()
            self._remark("Materials whose missing details were filled in", material)
        return material

    def _check_hazards(self, material: Material, row: InventoryRow) -> None:
        if row.hazards is None:
            return
        is_known = material.hazards or material.harmless
        if not is_known or with_parents(row.hazards) != with_parents(material.hazards):
            held = ", ".join(material.hazards) or ("none" if is_known else "unknown")
            raise InputError(
                f"the hazards of {material} are {held}, but this row says "
                f"{', '.join(sorted(row.hazards)) or 'none'}. Every warehouse shares the "
                "material: correct the sheet, or edit the material."
            )

    def _place(self, pallet: Pallet, rows: list[InventoryRow]) -> bool:
        name = next((row.slot for row in rows if row.slot), "")
        points = ((row.x_m, row.y_m) for row in rows if row.x_m is not None and row.y_m is not None)
        point = next(points, None)
        now = whereabouts.of_pallets([pallet.pk]).first()
        if now and now.source == Source.TAG and not now.is_stale and (name or point):
            self._remark("Pallets that keep the place their tag gives", pallet)
            return False
        if slot := self._slots.get(name.casefold()):
            if now and now.slot_id == slot.pk:
                return False
            whereabouts.put_in_slot(pallet, slot)
            return True
        if name and point is None:
            raise InputError(f"there is no slot {name[:64]!r}. Add it, or give x and y.")
        if name:
            self._remark("Pallets placed by x and y because their slot does not exist", pallet)
        if point is None or (now and now.source == Source.ENTERED and (now.x_m, now.y_m) == point):
            return False
        whereabouts.put_at(pallet, *point, heading_deg=0.0)
        return True

    def _remark(self, remark: str, subject: object) -> None:
        self._remarks.setdefault(remark, {})[str(subject)] = None

    @contextmanager
    def _blaming(self, row: InventoryRow) -> Iterator[None]:
        try:
            yield
        except (InputError, ValidationError) as error:
            cause = " ".join(error.messages) if isinstance(error, ValidationError) else error
            raise InputError(f"{self._name}, row {row.row}: {cause}") from error
