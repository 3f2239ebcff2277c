import signal
import threading

import click

from palletwatch.startup import require_services, start_django


@click.command()
def connect() -> None:
    """Read the serial, MQTT and replay connections, on the machine that has the ports."""
    start_django()
    require_services()
    from hardware.listeners import listen

    stop = threading.Event()
    for number in (signal.SIGINT, signal.SIGTERM):
        signal.signal(number, lambda *_: stop.set())
    listen(stop)
