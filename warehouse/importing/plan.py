"""What an import would do, and what stands in its way."""

import hashlib
from collections import Counter
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from typing import NamedTuple

from django.core.exceptions import ValidationError

from warehouse.errors import InputError
from warehouse.sheets.table import CellError

_NAMES_SHOWN = 5


class Problem(NamedTuple):
    row: int  # 0 for the whole file
    heading: str
    cause: str

    def __str__(self) -> str:
        column = f", column {self.heading!r}" if self.heading else ""
        return f"row {self.row}{column}: {self.cause}" if self.row else self.cause


class Step(NamedTuple):
    row: int
    noun: str  # plural, as in "pallets"
    name: str
    fate: str  # added, changed or unchanged
    detail: str


@dataclass
class Plan:
    steps: list[Step] = field(default_factory=list)
    problems: list[Problem] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    repairs: int = 0  # cells that a spreadsheet turned into dates, and that can be put back
    _remarks: dict[str, dict[str, None]] = field(default_factory=dict)

    @property
    def changes(self) -> list[Step]:
        return sorted(step for step in self.steps if step.fate != "unchanged")

    @property
    def summary(self) -> str:
        counts = Counter((step.noun, step.fate) for step in self.steps)
        return " ".join(
            f"{noun.capitalize()}: {counts[noun, 'added']:,} added, "
            f"{counts[noun, 'changed']:,} changed, {counts[noun, 'unchanged']:,} unchanged."
            for noun in dict.fromkeys(step.noun for step in self.steps)
        )

    @property
    def digest(self) -> str:
        """The same for two plans that a person would read as the same."""
        return hashlib.sha256(repr(self.changes).encode()).hexdigest()

    @property
    def all_notes(self) -> list[str]:
        return self.notes + [
            f"{remark} ({len(names):,}): {', '.join(list(names)[:_NAMES_SHOWN])}"
            + ", …" * (len(names) > _NAMES_SHOWN)
            for remark, names in self._remarks.items()
        ]

    def remark(self, remark: str, subject: object) -> None:
        self._remarks.setdefault(remark, {})[str(subject)] = None

    def refuse(self, error: CellError) -> None:
        self.problems.append(Problem(error.row, error.heading, f"{error.cause}."))

    @contextmanager
    def blaming(self, row: int) -> Iterator[None]:
        """A refusal inside becomes a problem of this row, and planning goes on after the block."""
        try:
            yield
        except CellError as error:
            self.refuse(error)
        except InputError as error:
            self.problems.append(Problem(row, "", str(error)))
        except ValidationError as error:
            causes = error.message_dict if hasattr(error, "error_dict") else {"": error.messages}
            for name, texts in causes.items():
                heading = name.removesuffix("_m").strip("_").replace("_", " ")
                self.problems.append(Problem(row, heading, " ".join(texts)))
