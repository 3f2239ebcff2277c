"""Asking for a study, in the warehouse's units."""

from collections.abc import Mapping
from typing import Any

from django import forms

from tracking.contract import Kind, filters
from tracking.planning import study
from tracking.planning.hall import MAX_HEIGHT_M
from tracking.planning.study import Axis, Study, plan_study
from tracking.planning.study_hardware import MOST_NEAREST, NEAREST, hardware_of, why_not
from warehouse.pages.fields import LengthField
from warehouse.pages.visit import Visit

HEIGHTS_M = (study.LEAST_HEADROOM_M, MAX_HEIGHT_M)
GROUPS = {
    "": ("hardware", "own_ceiling_m", "target_m", "tag_height_m"),
    "Ceilings and spacings to try. Leave empty to suit the hardware": (
        *("least_ceiling_m", "most_ceiling_m", "ceilings"),
        *("least_spacing_m", "most_spacing_m", "spacings"),
    ),
    "Figures in place of the driver's": (
        *("sigma_m", "sigma_db", "reach_m", "opening_deg", "nearest", "filter"),
    ),
}


class StudyForm(forms.Form):
    hardware = forms.ChoiceField()
    ceilings = forms.IntegerField(
        label="Number of ceilings", min_value=2, max_value=study.MOST_VALUES, required=False
    )
    spacings = forms.IntegerField(
        label="Number of spacings", min_value=2, max_value=study.MOST_VALUES, required=False
    )
    sigma_db = forms.FloatField(
        label="Noise of a level (dB)", min_value=0.1, max_value=20, required=False
    )
    opening_deg = forms.FloatField(
        label="Opening angle (°)", min_value=1, max_value=360, required=False
    )
    nearest = forms.IntegerField(
        label="Ranges per round",
        min_value=3,
        max_value=MOST_NEAREST,
        required=False,
        help_text=f"Usually {NEAREST}.",
    )
    filter = forms.ChoiceField(required=False)

    def __init__(self, visit: Visit, drivers: Mapping[str, Any]) -> None:
        super().__init__(visit.posted)
        self._drivers, self._units = drivers, visit.units
        fields: dict[str, Any] = self.fields
        fields["hardware"].choices = [
            (name, each.label) for name, each in drivers.items() if not why_not(each.sensor)
        ]
        able = [(n, f.label) for n, f in filters.loaded.items() if f.kinds & study.EFFORTS.keys()]
        fields["filter"].choices = [("", "The driver's own"), *able]
        self._length("own_ceiling_m", "Height of the beacons", HEIGHTS_M, visit.warehouse.ceiling_m)
        self._length("target_m", "Mean error allowed", study.TARGET_LIMITS_M, study.TARGET_M)
        self._length("tag_height_m", "Height of the tags", (0, MAX_HEIGHT_M), 0.0)
        self._length("least_ceiling_m", "Lowest ceiling", HEIGHTS_M)
        self._length("most_ceiling_m", "Highest ceiling", HEIGHTS_M)
        self._length("least_spacing_m", "Closest spacing", study.SPACING_LIMITS_M)
        self._length("most_spacing_m", "Widest spacing", study.SPACING_LIMITS_M)
        self._length("sigma_m", "Noise of a range", (0.001, 10))
        self._length("reach_m", "Reach", (0.5, 1000))
        fields["own_ceiling_m"].help_text = "At first, this warehouse's ceiling."

    def groups(self) -> list[tuple[str, list[forms.BoundField]]]:
        return [(legend, [self[name] for name in names]) for legend, names in GROUPS.items()]

    def study(self) -> Study:
        given = self.cleaned_data
        driver = self._drivers[given["hardware"]]
        has_levels = driver.sensor.kind == Kind.RSSI
        sigma = given["sigma_db" if has_levels else "sigma_m"]
        if driver.sensor.kind == Kind.CHIRP:
            sigma = sigma or given["sigma_db"]  # either is refused below
        elif given["sigma_m" if has_levels else "sigma_db"] is not None:
            right = "level" if has_levels else "range"
            raise forms.ValidationError(f"{driver.label} needs the noise of a {right}.")
        hardware = hardware_of(
            driver,
            sigma=sigma,
            reach_m=given["reach_m"],
            opening_deg=given["opening_deg"],
            nearest=given["nearest"],
            filter_name=given["filter"],
        )
        return plan_study(
            hardware,
            Axis(given["least_ceiling_m"], given["most_ceiling_m"], given["ceilings"]),
            Axis(given["least_spacing_m"], given["most_spacing_m"], given["spacings"]),
            own_ceiling_m=given["own_ceiling_m"],
            target_m=given["target_m"],
            tag_height_m=given["tag_height_m"],
        )

    def _length(
        self, name: str, label: str, limits_m: tuple[float, float], usual_m: float | None = None
    ) -> None:
        self.fields[name] = LengthField(
            self._units,
            label,
            stored_m=usual_m,
            limits_m=limits_m,
            initial=usual_m,
            required=usual_m is not None,
        )
