"""Describing a warehouse. A new one needs only a name, units, a time zone and a size."""

from typing import Any

from django import forms

from warehouse.models import Warehouse
from warehouse.pages.fields import LengthField, rectangle
from warehouse.pages.forms import EditForm
from warehouse.units import UnitSystem

SIDE_LIMITS_M = (1, 10_000)
_SIDES = {"length_m": ("Length", "x"), "width_m": ("Width", "y")}
_ESSENTIAL = ["name", "units", "time_zone", *_SIDES]
_CHOSEN_UNITS = "In feet or metres, as the units say."


class WarehouseForm(EditForm):
    """A new warehouse is typed in the units chosen for it; an old one in those that it has."""

    def __init__(self, *args: Any, **options: Any) -> None:
        if not options["instance"].pk:
            options["initial"] = {"ceiling_m": None}
        super().__init__(*args, **options)
        if not self.instance.pk:
            self._ask_little()

    @property
    def units(self) -> UnitSystem:
        if not self.instance.pk and self.data.get("units") in list(UnitSystem):
            return UnitSystem(self.data["units"])
        return self.instance.unit_system

    @property
    def unfolded(self) -> bool:
        return any(name in self.errors for name in self.folded)

    def _ask_little(self) -> None:
        for name, (label, axis) in _SIDES.items():
            side = LengthField(self.units, label, limits_m=SIDE_LIMITS_M, required=False)
            side.label, side.help_text = label, f"Of the floor, along {axis}. {_CHOSEN_UNITS}"
            self.fields[name] = side
        self.order_fields(_ESSENTIAL)
        self.wide = ["name"]  # which puts the length beside the width
        self.folded = [name for name in self.fields if name not in _ESSENTIAL]
        outline, ceiling = self.fields["outline_m"], self.fields["ceiling_m"]
        outline.required = ceiling.required = False
        outline.label, ceiling.label = "Outline", "Ceiling height"
        outline.widget.attrs["placeholder"] = ""
        outline.help_text = "Only for a floor that is no rectangle: x, y of a corner on each line."
        ceiling.help_text = f"{_CHOSEN_UNITS} If empty, 8 m (26 ft)."
        if not self.is_bound:
            self.fields["time_zone"].widget.attrs["data-from-browser"] = True

    def clean(self) -> dict[str, Any]:
        values = super().clean()
        if self.instance.pk:
            return values
        if values.get("ceiling_m", 0) is None:
            values["ceiling_m"] = Warehouse().ceiling_m
        if "outline_m" in self.errors:
            return values
        if not self.data.get("outline_m", "").strip():
            self._take_sides(values)
        elif any(values.get(name) for name in _SIDES):
            self.add_error("outline_m", "Give a length and a width, or an outline, but not both.")
        return values

    def _take_sides(self, values: dict[str, Any]) -> None:
        for name in _SIDES:
            if name not in self.errors and values[name] is None:
                self.add_error(name, forms.Field.default_error_messages["required"])
        if all(name in values for name in _SIDES):
            values["outline_m"] = rectangle(values["length_m"], values["width_m"])
        else:
            del values["outline_m"]
