"""Giving a pallet its lines."""

from collections.abc import Callable, Sequence
from contextlib import AbstractContextManager
from typing import Any

from warehouse.models import Pallet, PalletLine

EMPTY_LINE = {"container_count": None, "container_size": None, "quantity": None, "unit": ""}
Blame = Callable[..., AbstractContextManager[None]]  # takes the path to a part of the input


def replace_lines(pallet: Pallet, lines: Sequence[dict[str, Any]], blame: Blame) -> None:
    """Keep the lines that are the same, so that the trail shows only what changed."""
    spare = list(pallet.lines.all())

    def take(values: dict[str, Any]) -> PalletLine | None:
        for line in spare:
            if all(getattr(line, name) == value for name, value in values.items()):
                spare.remove(line)
                return line
        return None

    different = {index: values for index, values in enumerate(lines) if not take(values)}
    reused = {index: take({"material": values["material"]}) for index, values in different.items()}
    for line in spare:
        line.delete()
    for index, values in different.items():
        line = reused[index] or PalletLine(pallet=pallet)
        for name, value in values.items():
            setattr(line, name, value)
        with blame("lines", index):
            line.save()
