"""What the three kinds of plugin share: typed settings, and discovery through entry points."""

import inspect
import logging
from collections.abc import Mapping
from functools import cached_property
from importlib.metadata import entry_points
from typing import Any, ClassVar, Generic, TypeVar

import pydantic

from warehouse.errors import InputError

logger = logging.getLogger(__name__)


class PluginSettings(pydantic.BaseModel):
    """A plugin's options. Each field's type, title, description and bounds draw its form."""

    model_config = pydantic.ConfigDict(extra="forbid", frozen=True, allow_inf_nan=False)


class Plugin:
    label: ClassVar[str]
    Settings: ClassVar[type[PluginSettings]] = PluginSettings

    @classmethod
    def parse_settings(cls, values: Mapping[str, Any]) -> PluginSettings:
        try:
            return cls.Settings.model_validate(values)
        except pydantic.ValidationError as error:
            problems = (
                f"{'.'.join(map(str, problem['loc'])) or 'settings'}: {problem['msg']}"
                for problem in error.errors()
            )
            raise InputError("; ".join(problems)) from error


PluginT = TypeVar("PluginT", bound=Plugin)


class Registry(Generic[PluginT]):
    """The plugins of one entry-point group. One that cannot load is listed, and harms no other."""

    def __init__(self, group: str, contract: type[Plugin]) -> None:
        self.group = group
        self._contract = contract

    @property
    def loaded(self) -> dict[str, type[PluginT]]:
        return self._discovered[0]

    @property
    def failures(self) -> dict[str, str]:
        """Why each plugin that is installed but not loaded failed."""
        return self._discovered[1]

    def get(self, name: str) -> type[PluginT]:
        if name in self.loaded:
            return self.loaded[name]
        noun = self._contract.__name__.lower()
        if name in self.failures:
            raise InputError(f"The {noun} {name!r} failed to load: {self.failures[name]}")
        raise InputError(f"There is no {noun} {name!r}. Installed: {', '.join(self.loaded)}.")

    def choices(self) -> list[tuple[str, str]]:
        return [(name, plugin.label) for name, plugin in self.loaded.items()]

    @cached_property
    def _discovered(self) -> tuple[dict[str, type[PluginT]], dict[str, str]]:
        loaded: dict[str, type[PluginT]] = {}
        failures: dict[str, str] = {}
        for entry in sorted(entry_points(group=self.group), key=lambda entry: entry.name):
            try:
                if entry.name in loaded:
                    raise ValueError(f"{entry.value} takes a name that is already in use")
                loaded[entry.name] = self._checked(entry.load())
            except (Exception, SystemExit) as error:
                failures[entry.name] = f"{type(error).__name__}: {error}"
                logger.warning("Plugin %s of %s failed to load: %s", entry.name, self.group, error)
        return loaded, failures

    def _checked(self, plugin: Any) -> type[PluginT]:
        if not (inspect.isclass(plugin) and issubclass(plugin, self._contract)):
            raise TypeError(f"{plugin!r} is not a subclass of {self._contract.__name__}")
        if inspect.isabstract(plugin) or not hasattr(plugin, "label"):
            raise TypeError(f"{plugin.__name__} lacks a label or a required method")
        return plugin  # type: ignore[return-value]
