from typing import Any

from django.core.exceptions import ValidationError

from warehouse.errors import InputError
from warehouse.plugins import Registry

MAX_SETTINGS_CHARS = 20_000


def checked_settings(registry: Registry[Any], field: str, name: str, values: Any) -> dict[str, Any]:
    """A plugin's settings as they are stored: complete, so that a new default changes nothing."""
    try:
        plugin = registry.get(name)
    except InputError as error:
        raise ValidationError({field: str(error)}) from error
    if not isinstance(values, dict):
        raise ValidationError({"settings": "Give an object of named settings."})
    try:
        settings = plugin.parse_settings(values)
        text = settings.model_dump_json()
    except ValueError as error:
        raise ValidationError({"settings": str(error)}) from error
    if len(text) > MAX_SETTINGS_CHARS or "\\u0000" in text:
        raise ValidationError(
            {"settings": f"Settings hold at most {MAX_SETTINGS_CHARS:,} characters, and no NUL."}
        )
    return settings.model_dump(mode="json")
