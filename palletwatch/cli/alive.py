import click

from palletwatch import heartbeat
from palletwatch.environment import read_own
from warehouse.errors import InputError


@click.command()
def alive() -> None:
    """Exit 0 if the worker, beat or connect with this PALLETWATCH_HEARTBEAT_FILE works."""
    if not (path := read_own().heartbeat_file):
        raise InputError("PALLETWATCH_HEARTBEAT_FILE: set it, here and for the process to check.")
    age_s = heartbeat.age_s(path)
    if age_s is None:
        raise click.ClickException("There has been no heartbeat yet.")
    if age_s > heartbeat.MAX_AGE_S:
        raise click.ClickException(f"The last heartbeat was {age_s:,.0f} s ago.")
