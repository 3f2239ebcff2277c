"""Forms for a model that names a plugin: its settings are drawn from the plugin's own schema."""

from typing import Any, ClassVar

import pydantic
from django.http import Http404
from django.utils.html import format_html_join

from warehouse.pages.display import shown
from warehouse.pages.forms import EditForm
from warehouse.pages.setting_fields import Schema, SettingFields, flattened, settings_from
from warehouse.pages.setting_units import conversion
from warehouse.plugins import Registry
from warehouse.units import UnitSystem

PREFIX = "setting_"


def setting_schemas(registry: Registry[Any], kind: str) -> dict[str, Schema]:
    """Each setting's JSON schema, flattened. Empty if the plugin is not loaded."""
    if kind not in registry.loaded:
        return {}
    whole = registry.loaded[kind].Settings.model_json_schema()
    return flattened(whole, whole.get("$defs", {}))


def setting_facts(
    registry: Registry[Any], kind: str, values: dict[str, Any], units: UnitSystem
) -> list[tuple[str, str]]:
    return _facts(setting_schemas(registry, kind), values, units)


def _facts(
    schemas: dict[str, Schema], values: dict[str, Any], units: UnitSystem
) -> list[tuple[str, str]]:
    facts = []
    for name, value in values.items():
        schema = schemas.get(name, {"title": name})
        if "columns" in schema and value:
            for number, row in enumerate(value, 1):
                cells = format_html_join(
                    "", "<div>{}: {}</div>", _facts(schema["columns"], row, units)
                )
                facts.append((f"{schema['title']}, row {number}", str(cells)))
        elif value is not None and (scale := conversion(schema, units)):
            facts.append((scale.label, scale.shown(value)))
        else:
            label = schema["labels"].get(value) if "labels" in schema else None
            facts.append((schema["title"], label or shown(value, units, name)))
    return facts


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
        fields = SettingFields(self.visit)
        for name, schema in self._schemas.items():
            value = self.instance.settings.get(name, schema.get("default"))
            self.fields[PREFIX + name] = fields.field(name, schema, value)

    def clean(self) -> dict[str, Any]:
        cleaned = super().clean()
        if not self._schemas or any(PREFIX + name in self.errors for name in self._schemas):
            return cleaned
        typed = {name: cleaned[PREFIX + name] for name in self._schemas}
        values = settings_from(typed, self._schemas)
        try:
            self.registry.get(self.kind).Settings.model_validate(values)
        except pydantic.ValidationError as error:
            for problem in error.errors():
                self._blame(problem["loc"], problem["msg"].removeprefix("Value error, "))
        self.instance.settings = values
        return cleaned

    def add_error(self, field: str | None, error: Any) -> None:
        # The model repeats, less plainly, what has been said beside each setting.
        if any(name.startswith(PREFIX) for name in self.errors):
            getattr(error, "error_dict", {}).pop("settings", None)
        super().add_error(field, error)

    def _blame(self, path: tuple[int | str, ...], message: str) -> None:
        """`path` leads to a setting, and in a table on to a row and a column."""
        name = str(path[0]) if path else ""
        columns = self._schemas.get(name, {}).get("columns")
        if columns and len(path) > 1:
            cell = f", {columns[path[2]]['title']}" if path[2:] and path[2] in columns else ""
            message = f"Row {int(path[1]) + 1}{cell}: {message}"
        self.add_error(PREFIX + name if name in self._schemas else None, message)
