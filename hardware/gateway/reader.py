"""Reads the hardware into the spool, with whichever driver the server last named."""

import threading
from typing import Any

from hardware.contract import drivers
from hardware.gateway.spool import Spool
from hardware.mqtt_link import Broker, MqttLink, topics_of
from hardware.outlet import Report
from hardware.serial_line import SerialLine
from warehouse.errors import InputError

POLL_S = 0.2

Source = Broker | tuple[str, int | None]  # or a serial port and its baud rate


def read(source: Source, spool: Spool, report: Report, stop: threading.Event) -> None:
    while not stop.is_set():
        setup, outdated = spool.setup(), threading.Event()
        link = threading.Thread(target=_run, args=(source, setup, spool, report, outdated))
        link.start()
        try:
            while not stop.wait(POLL_S) and spool.setup() == setup:
                pass
        finally:
            outdated.set()
            link.join()


def _run(
    source: Source,
    setup: dict[str, Any] | None,
    spool: Spool,
    report: Report,
    stop: threading.Event,
) -> None:
    if setup is None:
        return
    try:
        plugin = drivers.get(setup["driver"])
        driver = plugin(plugin.parse_settings(setup["settings"]))
        if isinstance(source, Broker):
            MqttLink(source, topics_of(driver), spool.append, report).run(stop)
        elif "serial" in driver.transports:
            SerialLine(*source, driver, spool.append, report).run(stop)
        else:
            raise InputError(f"{driver.label} does not connect by serial port.")
    except Exception as error:
        report(f"The gateway cannot read the hardware: {error}")
