from collections.abc import Callable, Mapping
from functools import partial
from typing import Any

from tracking.models import Beacon, Installation
from warehouse.audit.trail import Values
from warehouse.errors import InputError
from warehouse.importing import PartImporter
from warehouse.sheets.cells import words


class BeaconImporter(PartImporter):
    kind = "beacons"
    intro = (
        "One row for each beacon, named as the hardware reports it. "
        "The installation may be left out if the warehouse has only one."
    )
    role = Beacon.edit_role
    list_page = "beacon-list"
    columns = {
        "beacon": ("beacon id", "beacon name", "anchor", "anchor id", "name", "id", "mac"),
        "installation": ("system",),
        "x": ("x position", "pos x", "x coordinate"),
        "y": ("y position", "pos y", "y coordinate"),
        "z": ("height", "z position", "pos z", "z coordinate"),
        "technology": ("radio",),
        "period": ("period s",),
        "room": (),
    }
    required = ("beacon", "x", "y", "z")
    numeric = ("x", "y", "z", "period")
    lengths = {"x_m": "x", "y_m": "y", "z_m": "z"}
    template = "beacon,installation,x ({length}),y ({length}),z ({length})\nA001,,0,0,6\n"
    reads = ("beacon", "installation")

    def prepare(self) -> None:
        own = Installation.objects.filter(warehouse=self.warehouse).prefetch_related("beacons")
        self._installations = {each.name.casefold(): each for each in own}
        self._beacons = {
            (each.pk, beacon.name.casefold()): beacon
            for each in own
            for beacon in each.beacons.all()
        }
        super().prepare()

    def readers(self) -> Mapping[str, Callable[[int], Any]]:
        return {
            "name": self.cell("beacon", words),
            "installation": self.cell("installation", self._installation),
            "technology": self.cell("technology", words),
            "period_s": partial(self.measures.plain, column="period", units=("s", "seconds")),
            "room": self.cell("room", words),
        }

    def find(self, name: str, values: Values) -> Beacon:
        installation = values.pop("installation")
        new = Beacon(installation=installation, name=name)
        return self._beacons.setdefault((installation.pk, name.casefold()), new)

    def _installation(self, text: str) -> Installation:
        known = list(self._installations.values())
        if not text and len(known) == 1:
            return known[0]
        if found := self._installations.get(words(text).casefold()):
            return found
        if not known:
            raise InputError("this warehouse has no installation. Add one first")
        raise InputError(f"name one of the installations: {', '.join(map(str, known))}")
