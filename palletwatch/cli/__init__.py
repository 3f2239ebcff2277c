"""The `palletwatch` command. Each module here is one subcommand, imported only when it is run."""

import importlib
import pkgutil
from typing import Any

import click

from palletwatch.environment import read_own
from warehouse.errors import InputError


class UnusableInput(click.ClickException):
    exit_code = 2


class Subcommands(click.Group):
    def list_commands(self, ctx: click.Context) -> list[str]:
        names = (module.name for module in pkgutil.iter_modules(__path__))
        return sorted(name for name in names if not name.startswith("_"))

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        if cmd_name not in self.list_commands(ctx):
            return None
        return getattr(importlib.import_module(f"{__name__}.{cmd_name}"), cmd_name)

    def invoke(self, ctx: click.Context) -> Any:
        try:
            return super().invoke(ctx)
        except InputError as error:
            raise UnusableInput(str(error)) from error


@click.group(cls=Subcommands)
@click.version_option(package_name="palletwatch")
def main() -> None:
    """Locate hazardous pallets, and raise an alarm when a storage rule is broken."""
    read_own()
