"""The part of the material form that classes a liquid by its flash and boiling points."""

from typing import Any

from django import forms
from django.contrib import messages

from warehouse.classification import fahrenheit, ghs_category, liquid_class
from warehouse.pages.forms import EditForm
from warehouse.units import UnitSystem

_COARSE = {"flammable", "combustible"}
_GRADES = {"flammable ia", "flammable ib", "flammable ic"} | {
    f"combustible {grade}" for grade in ("ii", "iiia", "iiib")
}


class FlashPointForm(EditForm):
    flash_point = forms.DecimalField(
        required=False,
        min_value=-300,
        max_value=1000,
        help_text="Closed cup. Saving ticks the liquid's fire-code class; the figure is not kept.",
    )
    boiling_point = forms.DecimalField(
        required=False, min_value=-300, max_value=2000, help_text="It tells class IA from IB."
    )

    def __init__(self, *args: Any, **options: Any) -> None:
        super().__init__(*args, **options)
        self._note = ""
        degrees = "°F" if self.units is UnitSystem.US else "°C"
        self.fields["flash_point"].label = f"Flash point ({degrees})"
        self.fields["boiling_point"].label = f"Boiling point ({degrees})"

    def clean(self) -> dict[str, Any]:
        cleaned = super().clean()
        flash_f, boiling_f = (
            typed if typed is None or self.units is UnitSystem.US else fahrenheit(typed)
            for typed in (cleaned.get("flash_point"), cleaned.get("boiling_point"))
        )
        if flash_f is None or "hazards" not in cleaned:
            return cleaned
        code, ticked = liquid_class(flash_f, boiling_f), set(cleaned["hazards"])
        if cleaned.get("state") != "liquid":
            self.add_error("flash_point", "It classes only a liquid. Set the state first.")
        elif code in _COARSE:
            self.add_error("boiling_point", "With so low a flash point, the class depends on it.")
        elif others := ticked & _GRADES - {code}:
            self.add_error("flash_point", f"This makes it {code}, but {min(others)} is ticked.")
        else:
            cleaned["hazards"] = sorted(ticked - _COARSE | {code})
            category = ghs_category(flash_f, boiling_f) or "none"
            self._note = f"Classed as {code}. Its GHS category, a different scale, is {category}."
        return cleaned

    def save(self, commit: bool = True) -> Any:
        material = super().save(commit)
        if self._note:
            messages.info(self.visit.request, self._note)
        return material
