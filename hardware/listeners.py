"""Keeps one thread reading each enabled serial connection, and follows edits to them."""

import logging
import threading
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from django import db

from hardware import inbox
from hardware.contract import drivers
from hardware.models import Connection, ConnectionState
from hardware.screening import printable
from hardware.serial_line import SerialLine

logger = logging.getLogger(__name__)

POLL_S = 1.0


@dataclass
class _Listener:
    setup: tuple[Any, ...]
    stop: threading.Event
    thread: threading.Thread


def listen(stop: threading.Event) -> None:
    listeners: dict[int, _Listener] = {}
    while not stop.is_set():
        try:
            wanted = Connection.objects.filter(enabled=True, transport=Connection.Transport.SERIAL)
            _follow(listeners, {connection.pk: connection for connection in wanted})
        except db.Error as error:
            logger.warning("Cannot read the connections: %s", error)
            db.connection.close()
        stop.wait(POLL_S)
    _follow(listeners, {})
    db.connection.close()


def _follow(listeners: dict[int, _Listener], wanted: dict[int, Connection]) -> None:
    for pk, listener in list(listeners.items()):
        is_current = pk in wanted and _setup(wanted[pk]) == listener.setup
        if not (is_current and listener.thread.is_alive()):
            listener.stop.set()
            listener.thread.join()
            del listeners[pk]
    for pk in wanted.keys() - listeners.keys():
        stop = threading.Event()
        thread = threading.Thread(target=_read, args=(wanted[pk], stop), daemon=True)
        listeners[pk] = _Listener(_setup(wanted[pk]), stop, thread)
        thread.start()


def _setup(c: Connection) -> tuple[Any, ...]:
    return c.installation_id, c.driver, c.settings, c.port, c.baud


def _read(connection: Connection, stop: threading.Event) -> None:
    def report(error: str) -> None:
        ConnectionState.objects.filter(connection=connection).update(link_error=printable(error))

    try:
        plugin = drivers.get(connection.driver)
        SerialLine(
            connection.port,
            connection.baud,
            plugin(plugin.parse_settings(connection.settings)),
            deliver=_reconnecting(lambda chunks: inbox.receive(connection, chunks)),
            report=_reconnecting(report),
        ).run(stop)
    except Exception as error:
        report(str(error))
    finally:
        db.connection.close()


def _reconnecting(function: Callable[[Any], None]) -> Callable[[Any], None]:
    """Outside a request, nothing else replaces a database connection that has broken."""

    def call(argument: Any) -> None:
        try:
            function(argument)
        except db.Error:
            db.connection.close()
            raise

    return call
