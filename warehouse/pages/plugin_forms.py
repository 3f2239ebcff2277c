"""Forms for a model that names a plugin: its settings are drawn from the plugin's own schema."""

from typing import Any, ClassVar

import pydantic
from django import forms
from django.http import Http404

from warehouse.models import HazardClass
from warehouse.pages.display import shown
from warehouse.pages.fields import LengthField
from warehouse.pages.forms import EditForm
from warehouse.plugins import Registry
from warehouse.units import UnitSystem

PREFIX = "setting_"


def setting_schemas(registry: Registry[Any], kind: str) -> dict[str, dict[str, Any]]:
    """Each setting's JSON schema, flattened. Empty if the plugin is not loaded."""
    if kind not in registry.loaded:
        return {}
    whole = registry.loaded[kind].Settings.model_json_schema()
    schemas = {}
    for name, own in whole.get("properties", {}).items():
        first = own.get("anyOf", [own])[0]
        target = whole.get("$defs", {}).get(first.get("$ref", "").rpartition("/")[2], first)
        schema = schemas[name] = {**target, **own, "needed": name in whole.get("required", ())}
        schema["nullable"] = {"type": "null"} in own.get("anyOf", ())
        schema["title"] = schema.get("title", name).removesuffix(" (m)")
    return schemas


def setting_facts(
    registry: Registry[Any], kind: str, values: dict[str, Any], units: UnitSystem
) -> list[tuple[str, str]]:
    titles = {name: schema["title"] for name, schema in setting_schemas(registry, kind).items()}
    return [(titles.get(name, name), shown(value, units, name)) for name, value in values.items()]


def plugin_label(registry: Registry[Any], kind: str) -> str:
    return dict(registry.choices()).get(kind, kind and f"{kind} (not loaded)")


class PluginForm(EditForm):
    """`?kind=` in the address chooses the plugin."""

    registry: ClassVar[Registry[Any]]
    kind_field: ClassVar[str]
    no_kind_label: ClassVar[str] = ""  # if the model may name none

    def __init__(self, *args: Any, **options: Any) -> None:
        super().__init__(*args, **options)
        self.kinds = [("", self.no_kind_label)] if self.no_kind_label else []
        self.kinds += self.registry.choices()
        stored = getattr(self.instance, self.kind_field)
        usual = stored or next(iter(dict(self.kinds)), "")
        self.kind = self.visit.request.GET.get("kind", usual)
        if self.kind not in (usual, *dict(self.kinds)):
            raise Http404
        if self.kind != stored:
            setattr(self.instance, self.kind_field, self.kind)
            self.instance.settings = {}
        self._schemas = setting_schemas(self.registry, self.kind)
        for name, schema in self._schemas.items():
            value = self.instance.settings.get(name, schema.get("default"))
            self.fields[PREFIX + name] = self._setting_field(name, schema, value)

    def clean(self) -> dict[str, Any]:
        cleaned = super().clean()
        if not self._schemas or any(PREFIX + name in self.errors for name in self._schemas):
            return cleaned
        values = {}
        for name, schema in self._schemas.items():
            value = cleaned[PREFIX + name]
            if value not in (None, ""):
                values[name] = value
            elif schema["nullable"]:
                values[name] = None
            elif schema.get("type") == "string" and "enum" not in schema:
                values[name] = ""
        try:
            self.registry.get(self.kind).Settings.model_validate(values)
        except pydantic.ValidationError as error:
            for problem in error.errors():
                name = f"{PREFIX}{problem['loc'][0]}" if problem["loc"] else ""
                self.add_error(name if name in self.fields else None, problem["msg"])
        self.instance.settings = values
        return cleaned

    def add_error(self, field: str | None, error: Any) -> None:
        # The model repeats, less plainly, what has been said beside each setting.
        if any(name.startswith(PREFIX) for name in self.errors):
            getattr(error, "error_dict", {}).pop("settings", None)
        super().add_error(field, error)

    def _setting_field(self, name: str, schema: dict[str, Any], value: Any) -> forms.Field:
        label, kind = schema["title"], schema.get("type")
        options = {
            "initial": value,
            "required": schema["needed"] and kind != "boolean",
            "help_text": schema.get("description", ""),
        }
        blank = [("", "---------")] if value is None or schema["nullable"] else []
        if schema.get("choices") == "hazard":
            classes = HazardClass.objects.values_list("code", "name")
            return forms.ChoiceField(label=label, choices=[*blank, *classes], **options)
        if "enum" in schema:
            members = {str(member): member for member in schema["enum"]}
            choices = [*blank, *members.items()]
            return forms.TypedChoiceField(
                label=label, choices=choices, coerce=members.get, **options
            )
        if kind == "number" and name.endswith("_m"):
            stored_m = None if value is None else float(value)
            return LengthField(self.units, label, stored_m=stored_m, **options)
        if kind == "number":  # as text, so that a decimal stays exact
            widget = forms.NumberInput({"step": "any"})
            return forms.CharField(label=label, widget=widget, max_length=40, **options)
        plain = {
            "boolean": forms.BooleanField,
            "integer": forms.IntegerField,
            "string": forms.CharField,
        }
        return plain.get(str(kind), forms.JSONField)(label=label, **options)
