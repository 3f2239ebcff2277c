"""Choosing one of many: a menu while they are few, and beyond that a box for its name."""

from contextlib import suppress
from typing import Any

from django import forms
from django.db.models import QuerySet
from django.utils.html import format_html, format_html_join

from warehouse.errors import InputError
from warehouse.identifiers import normal_pallet_code

MAX_MENU_CHOICES = 100
MAX_SUGGESTIONS = 2000
MAX_NAME_CHARS = 500


class _Typed(str):
    """A name, which must never be taken for an id."""


def _name_field(rows: QuerySet[Any]) -> str:
    names = {field.name for field in rows.model._meta.fields}
    return next(name for name in ("username", "name", "code") if name in names)


class _MenuOrBox(forms.Select):
    def value_from_datadict(self, data: Any, files: Any, name: str) -> Any:
        if name in data or f"{name}-name" not in data:
            return data.get(name)
        return _Typed(data[f"{name}-name"].strip())

    def value_omitted_from_data(self, data: Any, files: Any, name: str) -> bool:
        return name not in data and f"{name}-name" not in data

    def render(self, name: str, value: Any, attrs: Any = None, renderer: Any = None) -> Any:
        choices: Any = self.choices
        names = choices.queryset.values_list(_name_field(choices.queryset), flat=True)
        offered = list(names[: MAX_SUGGESTIONS + 1])
        if len(offered) <= MAX_MENU_CHOICES:
            return super().render(name, value, attrs, renderer)
        if value and not isinstance(value, _Typed):
            is_key = str(value).isdecimal() and len(str(value)) < 18
            value = names.filter(pk=value).first() if is_key else ""
        given = self.build_attrs(self.attrs, attrs)
        given |= {
            "class": given.get("class", "").replace("form-select", "form-control"),
            "list": f"{name}-names",
            "autocomplete": "off",
            "placeholder": f"Type or scan its {_name_field(choices.queryset)}",
        }
        suggested = offered if len(offered) <= MAX_SUGGESTIONS else []
        return format_html(
            '{}<datalist id="{}-names">{}</datalist>',
            forms.TextInput().render(f"{name}-name", value, given, renderer),
            name,
            format_html_join("", '<option value="{}">', ([each] for each in suggested)),
        )


class OneOf(forms.ModelChoiceField):
    """For a model with a name, a code or a username. It takes an id too, as a menu sends."""

    widget = _MenuOrBox

    def to_python(self, value: Any) -> Any:
        if not (isinstance(value, _Typed) and value):
            return super().to_python(value)
        assert self.queryset is not None
        field, noun = _name_field(self.queryset), self.queryset.model._meta.verbose_name
        if len(value) > MAX_NAME_CHARS or "\0" in value:
            raise forms.ValidationError(f"Give at most {MAX_NAME_CHARS} characters, and no NUL.")
        text = str(value)
        if field == "code":
            with suppress(InputError):
                text = normal_pallet_code(text)
        found = list(self.queryset.filter(**{f"{field}__iexact": text})[:2])
        if len(found) != 1:
            raise forms.ValidationError(
                f"There is {'more than one' if found else 'no'} {noun} {value}."
            )
        return found[0]

    def has_changed(self, initial: Any, data: Any) -> bool:
        try:
            chosen = self.to_python(data) if isinstance(data, _Typed) else data
        except forms.ValidationError:
            return True
        return super().has_changed(initial, self.prepare_value(chosen))


def chooser(field: Any, **options: Any) -> Any:
    """A model form's `formfield_callback`."""
    if field.many_to_one:
        options["form_class"] = OneOf
    return field.formfield(**options)
