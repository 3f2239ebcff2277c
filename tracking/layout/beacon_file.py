"""A layout's beacons as CSV, and a sheet of beacons merged into a layout."""

import csv
import io
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any

from tracking.importing import BeaconImporter
from tracking.layout import document
from tracking.layout.document import Layout, parse_layout
from tracking.models import Beacon, Installation
from warehouse.access import Rights
from warehouse.audit.trail import Values
from warehouse.errors import InputError
from warehouse.importing import PartImporter, Units
from warehouse.importing.job import MAX_BYTES, MAX_ROWS
from warehouse.models import Warehouse
from warehouse.sheets import cells
from warehouse.sheets.guarding import guarded, unguarded
from warehouse.sheets.reader import read_table
from warehouse.units import UnitSystem

FIRST_INSTALLATION = "Beacons"
MAX_PROBLEMS_NAMED = 5
_FIELDS = set(document.Beacon.model_fields) - {"id"}
_ANSWERS = dict.fromkeys(("yes", "y", "true", "1", "x"), True)
_ANSWERS |= dict.fromkeys(("no", "n", "false", "0"), False)


@dataclass(frozen=True, kw_only=True)
class Choices:
    """What a person says where the sheet does not."""

    installation: str = ""
    length_unit: str = "m"
    remove_others: bool = False  # of the installations that the sheet has rows for


def write_beacons(layout: Layout, units: UnitSystem) -> bytes:
    out = io.StringIO()
    writer = csv.writer(out)
    axes = [f"{axis} ({units.length_unit})" for axis in "xyz"]
    writer.writerow(["beacon", "installation", *axes, "technology", "period (s)", "room", "fixed"])
    for installation in layout.installations:
        for each in installation.beacons:
            writer.writerow(
                [
                    guarded(each.name),
                    guarded(installation.name),
                    *(_digits(units.length(m), 6) for m in (each.x_m, each.y_m, each.z_m)),
                    guarded(each.technology),
                    "" if each.period_s is None else repr(each.period_s),
                    guarded(each.room),
                    "yes" if each.fixed else "no",
                ]
            )
    return out.getvalue().encode("utf-8-sig")


def merge_beacons(
    layout: Layout, data: bytes, name: str, choices: Choices, warehouse: Warehouse, rights: Rights
) -> tuple[Layout, list[str]]:
    """A copy of `layout` with the sheet's beacons, and what to tell the user. Nothing is stored."""
    table = read_table(
        data,
        name=name,
        columns=_LayoutImporter.columns,
        required=BeaconImporter.required,
        numeric=BeaconImporter.numeric,
        max_bytes=MAX_BYTES,
        max_rows=MAX_ROWS,
    )
    importer = _LayoutImporter(warehouse, rights, table, Units(length=choices.length_unit))
    importer.layout, importer.choices = layout.model_copy(deep=True), choices
    importer.prepare()
    plan = importer.plan
    if problems := sorted(set(plan.problems)):
        named = " ".join(f"In {problem}" for problem in problems[:MAX_PROBLEMS_NAMED])
        more = len(problems) - MAX_PROBLEMS_NAMED
        raise InputError(f"{name} was not imported. {named}" + f" And {more:,} more." * (more > 0))
    if not plan.steps:
        raise InputError(f"{name} lists no beacons.")
    importer.write()
    if bare := [axis for axis in "xyz" if not table.columns[axis].unit]:
        plan.notes.append(
            f"Bare numbers under {', '.join(bare)} were read as {choices.length_unit}"
        )
    for heading in table.ignored:
        plan.remark("Columns not read", heading)
    notes = [plan.summary, *(f"{note}." for note in plan.all_notes), *table.notes]
    return parse_layout(importer.layout.model_dump()), notes


def _digits(number: float, decimals: int) -> str:
    return f"{number:z.{decimals}f}".rstrip("0").rstrip(".")


def _key(name: str) -> str:
    return cells.words(name).casefold()


def _text(cell: str) -> str:
    return cells.words(unguarded(cell))


def _yes_or_no(cell: str) -> bool | None:
    if cell and cells.key(cell) not in _ANSWERS:
        raise InputError(f"{cell[:50]!r} is neither yes nor no")
    return _ANSWERS.get(cells.key(cell))


class _LayoutImporter(BeaconImporter):
    """Checks each row on a Beacon that is never saved, and writes to a layout instead."""

    columns = {**BeaconImporter.columns, "fixed": ()}
    layout: Layout
    choices: Choices

    def prepare(self) -> None:
        self._items = {
            (_key(installation.name), _key(beacon.name)): beacon
            for installation in self.layout.installations
            for beacon in installation.beacons
        }
        self._listed: dict[tuple[str, str], Beacon] = {}
        PartImporter.prepare(self)

    def readers(self) -> Mapping[str, Callable[[int], Any]]:
        texts = {"name": "beacon", "technology": "technology", "room": "room"}
        guarded_texts = {field: self.cell(column, _text) for field, column in texts.items()}
        return {**super().readers(), **guarded_texts, "fixed": self.cell("fixed", _yes_or_no)}

    def is_total(self, index: int) -> bool:
        return super().is_total(index) and not self.table.texts("beacon")[index].startswith("'")

    def _installation(self, text: str) -> Installation:
        if name := _text(text) or self.choices.installation:
            return Installation(name=name)
        names = [each.name for each in self.layout.installations] or [FIRST_INSTALLATION]
        if len(names) > 1:
            raise InputError(f"name or choose one of the installations: {', '.join(names)}")
        return Installation(name=names[0])

    def find(self, name: str, values: Values) -> Beacon:
        installation = values.pop("installation")
        key = _key(installation.name), _key(name)
        row = Beacon(installation=installation, name=name)
        if item := self._items.get(key):  # any pk marks it as known
            row = Beacon(pk=1, installation=installation, **item.model_dump(include=_FIELDS))
        return self._listed.setdefault(key, row)

    def write(self) -> None:
        installations = {_key(each.name): each for each in self.layout.installations}
        for key, row in self._listed.items():
            if key[0] not in installations:
                installations[key[0]] = document.Installation.model_construct(
                    name=row.installation.name
                )
                self.layout.installations.append(installations[key[0]])
                self.plan.remark("New installations", row.installation.name)
            if (item := self._items.get(key)) is None:
                item = document.Beacon(x_m=0, y_m=0, z_m=0)
                installations[key[0]].beacons.append(item)
            for field in _FIELDS:
                setattr(item, field, getattr(row, field))
        if self.choices.remove_others:
            for name in dict.fromkeys(name for name, _ in self._listed):
                self._remove_unlisted(installations[name])

    def _remove_unlisted(self, installation: document.Installation) -> None:
        beacons, installation.beacons = installation.beacons, []
        for beacon in beacons:
            if (_key(installation.name), _key(beacon.name)) in self._listed:
                installation.beacons.append(beacon)
            else:
                self.plan.remark("Removed", beacon.name)
