import signal
import threading

import click

from palletwatch import heartbeat
from palletwatch.startup import start_service


@click.command()
def connect() -> None:
    """Read the serial, MQTT and replay connections, on the machine that has the ports."""
    start_service()
    from hardware.listeners import listen

    stop = threading.Event()
    for number in (signal.SIGINT, signal.SIGTERM):
        signal.signal(number, lambda *_: stop.set())
    listen(stop, heartbeat.touch)
