"""Imports in which each row is one named object."""

from abc import abstractmethod
from collections.abc import Callable, Mapping
from functools import partial
from typing import Any, ClassVar

from warehouse import push
from warehouse.audit import bulk
from warehouse.audit.trail import Values
from warehouse.errors import InputError
from warehouse.importing.base import Importer
from warehouse.importing.plan import Step
from warehouse.models import Audited


def step_of(row: int, thing: Audited, before: Values | None) -> Step:
    def label(name: str) -> str:
        return str(getattr(thing._meta.get_field(name), "verbose_name", name))

    def text(name: str, value: Any) -> str:
        if isinstance(value, list):
            value = ", ".join(value)
        if isinstance(value, bool):
            return "yes" if value else "no"
        if value in (None, ""):
            return "empty"
        if isinstance(value, str):
            return value.rpartition(" (#")[0] or value
        return f"{float(value):.10g}" + " m" * name.endswith("_m")

    after = thing.audited_values()
    if before is None:
        given = (key for key in after if after[key] and key not in ("name", "warehouse"))
        parts = [f"{label(key)}: {text(key, after[key])}" for key in given]
    else:
        changed = (key for key in after if after[key] != before[key])
        parts = [f"{label(k)}: {text(k, before[k])} → {text(k, after[k])}" for k in changed]
    fate = "added" if before is None else "changed" if parts else "unchanged"
    return Step(row, str(thing._meta.verbose_name_plural), str(thing), fate, "; ".join(parts))


class PartImporter(Importer):
    """For parts of the floor plan. An empty cell leaves what is stored as it is."""

    lengths: ClassVar[Mapping[str, str]]  # the column of each field in metres

    @abstractmethod
    def readers(self) -> Mapping[str, Callable[[int], Any]]:
        """For each other field, what reads it from a row's index."""

    @abstractmethod
    def find(self, name: str, values: Values) -> Audited:
        """The stored object, or a new one. Return the same one if asked for it twice."""

    def prepare(self) -> None:
        self._writes: list[bulk.Write] = []
        lengths = {
            name: partial(self.measures.metres, column=column)
            for name, column in self.lengths.items()
        }
        first_rows: dict[int, int] = {}
        for row, values in self.rows({**self.readers(), **lengths}):
            with self.plan.blaming(row):
                if not (name := values.pop("name", "")):
                    raise InputError("The name is empty.")
                thing = self.find(name, values)
                if (first := first_rows.setdefault(id(thing), row)) != row:
                    raise InputError(f"{thing} is also in row {first}.")
                self._update(row, thing, values)

    def write(self) -> None:
        bulk.save_all(self._writes)
        push.tell(self.warehouse.pk, "layout")

    def _update(self, row: int, thing: Audited, values: Values) -> None:
        before = thing.audited_values() if thing.pk else None
        for field, value in values.items():
            stored = getattr(thing, field, None)
            # A stored length that was written out in feet comes back a hair different.
            if not (field in self.lengths and stored is not None and abs(stored - value) < 1e-6):
                setattr(thing, field, value)
        if empty := [self.lengths[each] for each in self.lengths if getattr(thing, each) is None]:
            raise InputError(f"{thing} is new, and needs {' and '.join(empty)}.")
        thing.validate_in_bulk()
        self.plan.steps.append(step := step_of(row, thing, before))
        if step.fate != "unchanged":
            self._writes.append((thing, before))
