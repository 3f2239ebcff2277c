import os
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import click
from filelock import FileLock, Timeout

from palletwatch.environment import data_dir, default_data_dir
from palletwatch.startup import migrate, start_django
from warehouse.errors import InputError


@click.command()
@click.option(
    "--port",
    type=click.IntRange(0, 65535),
    default=8000,
    show_default=True,
    help="0 takes any free port.",
)
def demo(port: int) -> None:
    """Run a simulated warehouse, on this computer only.

    Its data lives in PALLETWATCH_DATA, or else in a folder of its own. Started again, it
    carries on. It always runs as one process on SQLite.
    """
    folder = _choose_storage()
    start_django()
    from palletwatch import server
    from palletwatch.demo.access import working_credentials
    from palletwatch.demo.records import refuse_real_data
    from palletwatch.demo.simulation import Simulation
    from tracking.live import prepare_filters

    refuse_real_data()
    with _alone_in(folder), server.bind("127.0.0.1", port) as listener:
        click.echo(f"Preparing the demo in {folder}. A first start takes longer.", err=True)
        migrate()
        simulation = Simulation(folder)
        credentials = working_credentials(folder)
        prepare_filters()  # before the forklifts set off, so that nobody misses the first alarm
        greeting = (
            f"The Palletwatch demo is at {server.address_of(listener)}/\n"
            f"Username: {credentials.username}\n"
            f"Password: {credentials.password}\n"
            f"API token: {credentials.token}\n"
            "The warehouse is simulated, and its materials are model-labelled. Ctrl+C stops it."
        )
        with simulation.running():
            server.run(listener, on_ready=lambda: click.echo(greeting))


def _choose_storage() -> Path:
    for name in ("DATABASE_URL", "REDIS_URL"):
        if os.environ.pop(name, None):
            click.echo(f"The demo does not use {name}.", err=True)
    if not os.environ.get("PALLETWATCH_DATA"):
        os.environ["PALLETWATCH_DATA"] = str(default_data_dir() / "demo")
    return data_dir()


@contextmanager
def _alone_in(folder: Path) -> Iterator[None]:
    try:
        lock = FileLock(folder / "demo.lock").acquire(timeout=0)
    except Timeout as error:
        raise InputError(f"The demo already runs on {folder}.") from error
    with lock:
        yield
