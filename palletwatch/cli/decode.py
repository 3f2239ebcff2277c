"""`palletwatch decode`: a captured log as JSON lines."""

import json
from collections import Counter
from collections.abc import Iterator
from functools import partial
from typing import BinaryIO

import click

from hardware.contract import Decoded, Driver, drivers
from hardware.drivers.forklift import formats
from hardware.drivers.json_http.fields import to_fields
from hardware.lines import LineDriver
from hardware.saved_text import text_blocks
from hardware.screening import screen
from warehouse.errors import InputError

BLOCK_BYTES = 64 * 1024
MAX_MESSAGE_MIB = 16


@click.command()
@click.argument("driver_name", metavar="DRIVER")
@click.argument("file", type=click.File("rb"))
@click.option("--set", "pairs", metavar="NAME=VALUE", multiple=True, help="A setting of DRIVER.")
def decode(driver_name: str, file: BinaryIO, pairs: tuple[str, ...]) -> None:
    """Print the readings or reports in a captured log as JSON lines.

    FILE may be - for standard input. An MQTT log is what `mosquitto_sub -v` prints.
    Rejected input is counted by reason on standard error.
    """
    if not all("=" in pair for pair in pairs):
        raise InputError("--set takes NAME=VALUE.")
    driver_class = drivers.get(driver_name)
    driver = driver_class(driver_class.parse_settings(dict(pair.split("=", 1) for pair in pairs)))
    readings = 0
    rejects: Counter[str] = Counter()
    samples: dict[str, str] = {}
    for piece in _decode(driver, file):
        decoded = screen(piece, received_s=None)
        items = [*map(to_fields, decoded.readings), *map(formats.to_fields, decoded.reports)]
        lines = (f"{json.dumps(item)}\n" for item in items)
        click.echo("".join(lines), nl=False)
        readings += len(items)
        for reason, sample in decoded.rejects:
            rejects[reason] += 1
            samples.setdefault(reason, sample)

    click.echo(f"{readings} decoded, {rejects.total()} rejected", err=True)
    for reason, count in rejects.most_common():
        click.echo(f"  {count} {reason}, first: {samples[reason]}", err=True)
    if not readings:
        raise InputError(f"{_name(file)}: the driver {driver_name!r} found no readings in it.")


def _decode(driver: Driver, file: BinaryIO) -> Iterator[Decoded]:
    if isinstance(driver, LineDriver):
        yield from map(driver.feed, text_blocks(_blocks(file)))
    elif "serial" in driver.transports:
        yield from map(driver.feed, _blocks(file))
    else:
        yield driver.feed(_message(file))
    yield driver.finish()


def _blocks(file: BinaryIO) -> Iterator[bytes]:
    try:
        yield from iter(partial(file.read, BLOCK_BYTES), b"")
    except OSError as error:
        raise InputError(f"{_name(file)}: {error.strerror}") from error


def _message(file: BinaryIO) -> bytes:
    message = bytearray()
    for block in _blocks(file):
        message += block
        if len(message) > MAX_MESSAGE_MIB * 1024 * 1024:
            raise InputError(
                f"{_name(file)}: this driver reads a file as one message, "
                f"of at most {MAX_MESSAGE_MIB} MiB. Split the file."
            )
    return bytes(message)


def _name(file: BinaryIO) -> str:
    return getattr(file, "name", "<stdin>")
