import json
import os
import pkgutil
import sys
from contextlib import redirect_stdout
from importlib import import_module

import click

import benchmarks


def _names() -> list[str]:
    return [each.name for each in pkgutil.iter_modules(benchmarks.__path__) if each.name[0] != "_"]


@click.command(
    epilog=f"Benchmarks: {', '.join(_names())}.", context_settings={"ignore_unknown_options": True}
)
@click.argument("name")
@click.argument("options", nargs=-1, type=click.UNPROCESSED)
@click.option("--json", "as_json", is_flag=True, help="Print one object of named figures.")
def main(name: str, options: tuple[str, ...], as_json: bool) -> None:
    """Run a benchmark, or one part of it, such as papers.bian."""
    for variable in ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"):
        os.environ[variable] = "1"  # before NumPy loads: peers get one core too
    top, _, part = name.partition(".")
    parts = pkgutil.iter_modules([f"{benchmarks.__path__[0]}/{top}"])
    if top not in _names() or (part and part not in [each.name for each in parts]):
        raise click.UsageError(f"There is no benchmark {name!r}. Try: {', '.join(_names())}.")
    with redirect_stdout(sys.stderr):
        module = import_module(f"benchmarks.{name}")
        own = click.Command(name, params=getattr(module, "OPTIONS", []))
        figures = module.run(**own.make_context(name, list(options)).params)
    if as_json:
        click.echo(json.dumps(figures))
        return
    for label, value in figures.items():
        shown = value if isinstance(value, str | int) else f"{float(f'{value:.4g}'):,.10g}"
        click.echo(f"{label:<{max(map(len, figures))}}  {shown}")


main()
