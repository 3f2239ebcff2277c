"""Keeps one thread reading each serial, MQTT or replay connection, and follows edits."""

import logging
import threading
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from typing import Any

from django import db

from hardware import inbox
from hardware.contract import Driver, drivers
from hardware.models import Capture, Connection, ConnectionState
from hardware.models.connections import USUAL_REPLAY_RATE_HZ
from hardware.mqtt_link import MqttLink, topics_of
from hardware.outlet import Deliver, Report
from hardware.replay import Replay
from hardware.screening import printable
from hardware.serial_line import SerialLine

logger = logging.getLogger(__name__)

POLL_S = 1.0
RETRY_S = 5.0


@dataclass
class _Listener:
    setup: tuple[Any, ...]
    stop: threading.Event
    thread: threading.Thread


def listen(stop: threading.Event, on_poll: Callable[[], None] = lambda: None) -> None:
    listeners: dict[int, _Listener] = {}
    while not stop.is_set():
        try:
            wanted = Connection.objects.filter(enabled=True, transport__in=_LINKS)
            _follow(listeners, {connection.pk: connection for connection in wanted})
            on_poll()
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
    link = (c.transport, c.port, c.baud, c.broker, c.capture_name, c.replay_rate_hz)
    return c.installation_id, c.driver, c.settings, link


def _read(connection: Connection, stop: threading.Event) -> None:
    state = ConnectionState.objects.filter(connection=connection)

    def report(error: str) -> None:
        state.update(link_error=printable(error), link_open=not error)

    try:
        plugin = drivers.get(connection.driver)
        _LINKS[connection.transport](
            connection,
            plugin(plugin.parse_settings(connection.settings)),
            _reconnecting(lambda chunks: inbox.receive(connection, chunks)),
            _reconnecting(report),
        ).run(stop)
    except Exception as error:
        report(str(error))
        stop.wait(RETRY_S)
    finally:
        with suppress(db.Error):
            state.update(link_open=False)
        db.connection.close()


def _serial(c: Connection, driver: Driver, deliver: Deliver, report: Report) -> SerialLine:
    return SerialLine(c.port, c.baud, driver, deliver, report)


def _mqtt(c: Connection, driver: Driver, deliver: Deliver, report: Report) -> MqttLink:
    return MqttLink(c.broker, topics_of(driver), deliver, report)


@dataclass
class _StoredReplay:
    """Plays once: a capture that has ended must not move pallets again at the next restart."""

    connection: Connection
    driver: Driver
    deliver: Deliver
    report: Report

    def run(self, stop: threading.Event) -> None:
        capture = Capture.objects.filter(connection=self.connection).first()
        if capture is None:
            self.report("No capture has been uploaded.")
        elif not capture.played:
            beacons = self.connection.installation.beacons.all()
            beacons_m = {each.name: (each.x_m, each.y_m, each.z_m) for each in beacons}
            rate_hz = self.connection.replay_rate_hz or USUAL_REPLAY_RATE_HZ
            data = bytes(capture.data)
            Replay(data, self.driver, rate_hz, beacons_m, self.deliver, self.report).run(stop)
            if not stop.is_set():
                Capture.objects.filter(pk=capture.pk).update(played=True)
        db.connection.close()
        stop.wait()


_LINKS: dict[str, Callable[..., SerialLine | MqttLink | _StoredReplay]] = {
    "serial": _serial,
    "mqtt": _mqtt,
    "replay": _StoredReplay,
}


def _reconnecting(function: Callable[[Any], None]) -> Callable[[Any], None]:
    """Outside a request, nothing else replaces a database connection that has broken."""

    def call(argument: Any) -> None:
        try:
            function(argument)
        except db.Error:
            db.connection.close()
            raise

    return call
