"""Form fields typed in the warehouse's units. What is left untouched keeps its exact value."""

import re
from typing import Any

from django import forms

from warehouse.units import UnitSystem

MAX_OUTLINE_CHARS = 20_000
_NUMBER = r"(-?\d+(?:\.\d+)?)"


def typed(metres: float, units: UnitSystem) -> str:
    return f"{units.length(metres):.3f}".rstrip("0").rstrip(".")


def rectangle(length_m: float, width_m: float) -> list[list[float]]:
    return [[0, 0], [length_m, 0], [length_m, width_m], [0, width_m]]


class LengthField(forms.FloatField):
    """Its initial and cleaned values are metres."""

    def __init__(
        self,
        units: UnitSystem,
        label: object,
        *,
        stored_m: float | None = None,
        limits_m: tuple[float, float] | None = None,
        **options: Any,
    ) -> None:
        super().__init__(label=f"{label} ({units.length_unit})", **options)
        self.units, self.stored_m, self.limits_m = units, stored_m, limits_m

    def prepare_value(self, value: Any) -> Any:
        return typed(value, self.units) if isinstance(value, int | float) else value

    def clean(self, value: Any) -> float | None:
        length = super().clean(value)
        if length is None:
            return None
        if self.stored_m is not None and length == float(typed(self.stored_m, self.units)):
            return self.stored_m
        metres = round(self.units.metres(length), 9)
        if self.limits_m and not self.limits_m[0] <= metres <= self.limits_m[1]:
            least, most = (typed(limit, self.units) for limit in self.limits_m)
            raise forms.ValidationError(f"Enter {least} to {most} {self.units.length_unit}.")
        return metres


class OutlineField(forms.CharField):
    def __init__(self, units: UnitSystem, stored_m: list[list[float]] | None) -> None:
        super().__init__(
            label=f"Outline ({units.length_unit})",
            max_length=MAX_OUTLINE_CHARS,
            widget=forms.Textarea({"rows": 4, "placeholder": "60 x 40"}),
            help_text="Length x width, such as 60 x 40. Or corners in order: x, y on each line.",
        )
        self.units, self.stored_m = units, stored_m or []

    def prepare_value(self, value: Any) -> Any:
        if not isinstance(value, list):
            return value
        return "\n".join(", ".join(typed(m, self.units) for m in corner) for corner in value)

    def clean(self, value: Any) -> list[list[float]]:
        text = super().clean(value)
        if size := re.fullmatch(rf"{_NUMBER}\s*[xX\u00d7]\s*{_NUMBER}", text):
            return rectangle(*map(self._metres, size.groups()))
        corners = []
        for row, line in enumerate(map(str.strip, text.splitlines()), 1):
            if corner := re.fullmatch(rf"{_NUMBER}[,;\s]+{_NUMBER}", line):
                corners.append([self._metres(each) for each in corner.groups()])
            elif line:
                raise forms.ValidationError(f"Line {row} is not a corner such as 12.5, 30.")
        return corners

    def _metres(self, text: str) -> float:
        stored = (m for corner in self.stored_m for m in corner if typed(m, self.units) == text)
        return next(stored, round(self.units.metres(float(text)), 9))
