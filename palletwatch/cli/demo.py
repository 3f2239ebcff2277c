import os
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import click
from filelock import FileLock, Timeout

from palletwatch.demo.choices import DEFAULT, FILTERS, HARDWARE_OF_FILTER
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
@click.option(
    "--hardware",
    type=click.Choice([*FILTERS, *HARDWARE_OF_FILTER], case_sensitive=False),
    metavar="NAME",
    help=f"What to simulate, by its own name or its filter's: "
    f"{', '.join(f'{name} ({method})' for name, method in FILTERS.items())}. "
    f"By default what the data folder last ran, or else {DEFAULT}.",
)
def demo(port: int, hardware: str | None) -> None:
    """Run a simulated warehouse, on this computer only.

    Its data lives in PALLETWATCH_DATA, or else in a folder for each hardware. Started again, it
    carries on. It always runs as one process on SQLite.
    """
    hardware = hardware and HARDWARE_OF_FILTER.get(hardware, hardware)
    folder = _choose_storage(hardware or DEFAULT)
    start_django()
    from palletwatch import server
    from palletwatch.demo.access import working_credentials
    from palletwatch.demo.records import hardware_for, refuse_real_data
    from palletwatch.demo.simulation import Simulation
    from tracking.live import prepare_filters

    refuse_real_data()
    with _alone_in(folder), server.bind("127.0.0.1", port) as listener:
        click.echo(f"Preparing the demo in {folder}. A first start takes longer.", err=True)
        migrate()
        hardware = hardware_for(hardware)
        simulation = Simulation(folder, hardware)
        credentials = working_credentials(folder)
        prepare_filters()  # before the forklifts set off, so that nobody misses the first alarm
        greeting = (
            f"The Palletwatch demo is at {server.address_of(listener)}/\n"
            f"Username: {credentials.username}\n"
            f"Password: {credentials.password}\n"
            f"API token: {credentials.token}\n"
            f"Hardware: {hardware}, with the {FILTERS[hardware]} filter\n"
            "The warehouse is simulated, and its materials are model-labelled. Ctrl+C stops it."
        )
        with simulation.running():
            server.run(listener, on_ready=lambda: click.echo(greeting))


def _choose_storage(hardware: str) -> Path:
    for name in ("DATABASE_URL", "REDIS_URL"):
        if os.environ.pop(name, None):
            click.echo(f"The demo does not use {name}.", err=True)
    if not os.environ.get("PALLETWATCH_DATA"):
        own = "demo" if hardware == DEFAULT else f"demo-{hardware}"
        os.environ["PALLETWATCH_DATA"] = str(default_data_dir() / own)
    return data_dir()


@contextmanager
def _alone_in(folder: Path) -> Iterator[None]:
    try:
        lock = FileLock(folder / "demo.lock").acquire(timeout=0)
    except Timeout as error:
        raise InputError(f"The demo already runs on {folder}.") from error
    with lock:
        yield
