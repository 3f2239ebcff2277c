"""The base of every form that edits a model."""

from typing import Any

from django import forms
from django.core.exceptions import NON_FIELD_ERRORS, ValidationError
from django.utils import timezone

from warehouse.audit.context import MAX_REASON_CHARS
from warehouse.pages.choosing import chooser
from warehouse.pages.fields import LengthField, OutlineField
from warehouse.pages.visit import Visit
from warehouse.units import UnitSystem


def reason_field() -> forms.CharField:
    return forms.CharField(
        required=False,
        max_length=MAX_REASON_CHARS,
        help_text="Optional. It goes into the audit trail.",
    )


class ReasonForm(forms.Form):
    reason = reason_field()


class AuditedForm(forms.ModelForm):
    reason = reason_field()

    def add_error(self, field: str | None, error: Any) -> None:
        """The model may blame a field that the form lacks."""
        if field is None and hasattr(error, "error_dict"):
            for name, errors in error.error_dict.items():
                known = name if name in self.fields else NON_FIELD_ERRORS
                super().add_error(None, ValidationError({known: errors}))
        else:
            super().add_error(field, error)


class EditForm(AuditedForm):
    """Lengths and times are the warehouse's, and choices hold only what belongs to it."""

    class Meta:
        formfield_callback = chooser

    def __init__(self, *args: Any, visit: Visit, **options: Any) -> None:
        super().__init__(*args, **options)
        self.visit = visit
        for name, field in self.fields.items():
            if name == "outline_m":
                self.fields[name] = OutlineField(self.units, self.initial.get(name))
            elif name.endswith("_m"):
                self.fields[name] = self._length_field(name, field)
            elif isinstance(field, forms.ModelChoiceField):
                field.queryset = self._choices(field)
                if name == "installation" and field.queryset.count() == 1:  # as most sites have
                    field.empty_label = None
            elif isinstance(field, forms.DateTimeField):
                field.label = f"{field.label} ({timezone.get_current_timezone_name()})"
                field.show_hidden_initial = False
                field.widget = forms.DateTimeInput(
                    {"type": "datetime-local", "step": 1}, "%Y-%m-%dT%H:%M:%S"
                )

    @property
    def units(self) -> UnitSystem:
        return self.visit.units

    def clean(self) -> dict[str, Any]:
        super().clean()
        for name, value in self.cleaned_data.items():
            is_time = isinstance(self.fields[name], forms.DateTimeField)
            stored = self.initial.get(name)
            if is_time and stored and value == stored.replace(microsecond=0):
                self.cleaned_data[name] = stored
        return self.cleaned_data

    def _length_field(self, name: str, field: forms.Field) -> LengthField:
        validators = self.instance._meta.get_field(name).validators
        least_m, most_m = (each.limit_value for each in validators if hasattr(each, "limit_value"))
        return LengthField(
            self.units,
            field.label,
            stored_m=self.initial.get(name),
            limits_m=(least_m, most_m),
            required=field.required,
            help_text=field.help_text,
        )

    def _choices(self, field: Any) -> Any:
        model = field.queryset.model
        rows = self.visit.rights.visible(model)
        if model.warehouse_path in (None, "pk"):
            return rows
        return rows.filter(**{model.warehouse_path: self.visit.warehouse.pk})
