from collections.abc import Callable, Mapping
from functools import partial
from typing import Any

from warehouse import whereabouts
from warehouse.audit.trail import Values
from warehouse.errors import InputError
from warehouse.importing.parts import PartImporter
from warehouse.models import Slot
from warehouse.sheets.cells import words


class SlotImporter(PartImporter):
    kind = "slots"
    intro = "One row for each slot, with the place of its centre. A rack makes its own slots."
    role = Slot.edit_role
    list_page = "slot-list"
    columns = {
        "slot": ("slot name", "slot id", "name", "bin", "bin id", "location", "location id", "id"),
        "x": ("x position", "pos x", "x coordinate", "centre x", "center x"),
        "y": ("y position", "pos y", "y coordinate", "centre y", "center y"),
        "z": ("height above the floor", "elevation"),
        "level": ("tier", "shelf"),
        "length": ("depth",),
        "width": (),
        "heading": ("heading deg", "angle", "rotation"),
    }
    required = ("slot", "x", "y")
    numeric = ("x", "y", "z", "length", "width", "heading")
    lengths = {f"{column}_m": column for column in ("x", "y", "z", "length", "width")}
    template = (
        "slot,x ({length}),y ({length}),z ({length}),level,length ({length}),width ({length}),"
        "heading\nFloor-01,6,8,0,1,,,90\n"
    )
    reads = ("slot", "rack", "warehouse")

    def prepare(self) -> None:
        stored = self.warehouse.slots.select_related("rack")
        self._slots = {slot.name.casefold(): slot for slot in stored}
        super().prepare()

    def readers(self) -> Mapping[str, Callable[[int], Any]]:
        return {
            "name": self.cell("slot", words),
            "level": self.cell("level", self._level),
            "heading_deg": partial(
                self.measures.plain, column="heading", units=("deg", "degrees", "°")
            ),
        }

    def find(self, name: str, values: Values) -> Slot:
        if name.casefold() not in self._slots:
            self._slots[name.casefold()] = Slot(warehouse=self.warehouse, name=name)
        return self._slots[name.casefold()]

    def write(self) -> None:
        super().write()
        if any(step.fate == "changed" for step in self.plan.steps):
            whereabouts.refresh(self.warehouse.whereabouts.exclude(slot=None))

    def _level(self, text: str) -> int | None:
        if not text:
            return None
        if (level := self.table.number(text)) != level.to_integral_value():
            raise InputError(f"{text!r} is not a whole number")
        return int(level)
