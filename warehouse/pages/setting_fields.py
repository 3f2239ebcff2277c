"""From a plugin's settings schema to form fields, and from their values back to settings."""

from collections.abc import Mapping
from typing import Any

from django import forms

from warehouse.models import HazardClass
from warehouse.pages.fields import LengthField
from warehouse.pages.rows_field import RowsField
from warehouse.pages.setting_units import ConvertedField, conversion, limits
from warehouse.pages.visit import Visit

Schema = dict[str, Any]


def flattened(model: Schema, definitions: Schema) -> dict[str, Schema]:
    """Each property's schema with no references. A list of models gets their `columns`."""
    schemas = {}
    for name, own in model.get("properties", {}).items():
        schema = schemas[name] = _resolved(own, definitions)
        schema["needed"] = name in model.get("required", ())
        schema["nullable"] = {"type": "null"} in own.get("anyOf", ())
        schema["title"] = schema.get("title", name).removesuffix(" (m)")
        schema["items"] = _resolved(schema.get("items", {}), definitions)
        if "properties" in schema["items"]:
            schema["columns"] = flattened(schema["items"], definitions)
    return schemas


def _resolved(own: Schema, definitions: Schema) -> Schema:
    first = own.get("anyOf", [own])[0]
    return {**definitions.get(first.get("$ref", "").rpartition("/")[2], first), **own}


def settings_from(cleaned: Mapping[str, Any], schemas: dict[str, Schema]) -> dict[str, Any]:
    """What was left empty is None or empty text if the setting takes that, or else its default."""
    values: dict[str, Any] = {}
    for name, schema in schemas.items():
        value = cleaned[name]
        if "columns" in schema:
            values[name] = [settings_from(row, schema["columns"]) for row in value]
        elif value not in (None, ""):
            values[name] = value
        elif schema["nullable"]:
            values[name] = None
        elif schema.get("type") == "string" and "enum" not in schema:
            values[name] = ""
    return values


class SettingFields:
    def __init__(self, visit: Visit) -> None:
        self._visit = visit
        self._named: dict[tuple[str, ...], dict[str, str]] = {}

    def field(self, name: str, schema: Schema, value: Any) -> forms.Field:
        if "columns" not in schema:
            return self._plain(name, schema, value, _listed(value), in_row=False)
        columns = schema["columns"]
        held = {key: [x for row in value or () for x in _listed(row.get(key))] for key in columns}
        return RowsField(
            lambda row: {
                key: self._plain(key, column, row.get(key), held[key], in_row=True)
                for key, column in columns.items()
            },
            **_options(schema, value),
        )

    def _plain(
        self, name: str, schema: Schema, value: Any, held: list[Any], *, in_row: bool
    ) -> forms.Field:
        kind, options = schema.get("type"), _options(schema, value)
        if (labels := self._choices(schema["items"] | schema, held)) is not None:
            options["choices"] = [(str(member), label) for member, label in labels.items()]
            options["coerce"] = {str(member): member for member in labels}.get
            if kind == "array":
                widget = forms.SelectMultiple if in_row else forms.CheckboxSelectMultiple
                return forms.TypedMultipleChoiceField(widget=widget, **options)
            if in_row or value in (None, "") or schema["nullable"] or schema.get("default") == "":
                options["choices"].insert(0, ("", schema.get("blank", "---------")))
            return forms.TypedChoiceField(**options)
        if kind == "number" and name.endswith("_m"):
            stored_m = None if value is None else float(value)
            units = self._visit.units
            return LengthField(units, stored_m=stored_m, limits_m=limits(schema), **options)
        if scale := conversion(schema, self._visit.units):
            return ConvertedField(scale, limits(schema), **options)
        if kind == "number":  # as text, so that a decimal stays exact
            number = forms.NumberInput({"step": "any"})
            return forms.CharField(widget=number, max_length=40, **options)
        plain = {
            "boolean": forms.BooleanField,
            "integer": forms.IntegerField,
            "string": forms.CharField,
        }
        return plain.get(str(kind), forms.JSONField)(**options)

    def _choices(self, schema: Schema, held: list[Any]) -> dict[Any, str] | None:
        if "enum" in schema:
            labels = schema.get("labels", {})
            return {member: labels.get(member, str(member)) for member in schema["enum"]}
        if schema.get("choices") not in ("hazard", "zone"):
            return None
        key = (schema["choices"], *schema.get("kinds", ()))
        if key not in self._named:
            self._named[key] = self._names(*key)
        names = self._named[key]
        # Left out, a stored name that is gone would be dropped unnoticed by the next save.
        return names | {name: f"{name} (not found)" for name in held if name not in names}

    def _names(self, source: str, *kinds: str) -> dict[str, str]:
        if source == "hazard":
            return dict(HazardClass.objects.values_list("code", "name"))
        zones = self._visit.warehouse.zones.all()
        return {zone.name: zone.name for zone in zones if not kinds or zone.kind in kinds}


def _options(schema: Schema, value: Any) -> dict[str, Any]:
    return {
        "label": schema["title"],
        "initial": value,
        "required": schema["needed"] and schema.get("type") != "boolean",
        "help_text": schema.get("description", ""),
    }


def _listed(value: Any) -> list[Any]:
    return list(value) if isinstance(value, list | tuple) else [value] if value else []
