"""Speeds and temperatures in a plugin's settings: stored in SI, shown in the warehouse's units."""

from typing import Any, NamedTuple

from django import forms

from warehouse.units import UnitSystem


class Conversion(NamedTuple):
    label: str
    unit: str
    size: float  # of the shown unit, in the stored one
    zero: float = 0.0  # what a stored 0 is shown as

    def shown(self, stored: float | str) -> str:
        return f"{round(float(stored) / self.size + self.zero, 2):g}"

    def stored(self, shown: float) -> float:
        return round((shown - self.zero) * self.size, 9)


_US = {" (m/s)": ("ft/s", 0.3048, 0.0), " (°C)": ("°F", 5 / 9, 32.0)}


def conversion(schema: dict[str, Any], units: UnitSystem) -> Conversion | None:
    """The end of a number's title names its stored unit."""
    if units is UnitSystem.US and schema.get("type") == "number":
        for ending, (unit, size, zero) in _US.items():
            if schema["title"].endswith(ending):
                label = f"{schema['title'].removesuffix(ending)} ({unit})"
                return Conversion(label, unit, size, zero)
    return None


def limits(schema: dict[str, Any]) -> tuple[float, float] | None:
    least = schema.get("minimum", schema.get("exclusiveMinimum"))
    most = schema.get("maximum", schema.get("exclusiveMaximum"))
    return None if least is None or most is None else (least, most)


class ConvertedField(forms.FloatField):
    """Its cleaned value is in the stored unit. Left untouched, it keeps its exact value."""

    def __init__(
        self, scale: Conversion, bounds: tuple[float, float] | None, **options: Any
    ) -> None:
        self.scale, self.bounds, self.stored = scale, bounds, options["initial"]
        initial = None if self.stored is None else float(self.stored)
        super().__init__(**options | {"label": scale.label, "initial": initial})

    def prepare_value(self, value: Any) -> Any:
        return self.scale.shown(value) if isinstance(value, int | float) else value

    def clean(self, value: Any) -> Any:
        typed = super().clean(value)
        if typed is None:
            return None
        if self.stored is not None and typed == float(self.scale.shown(self.stored)):
            return self.stored
        stored = self.scale.stored(typed)
        if self.bounds and not self.bounds[0] <= stored <= self.bounds[1]:
            least, most = map(self.scale.shown, self.bounds)
            raise forms.ValidationError(f"Enter {least} to {most} {self.scale.unit}.")
        return stored
