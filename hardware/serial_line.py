"""Keeps one serial port open and streaming, and hands on its bytes in batches."""

import contextlib
import errno
import logging
import os
import re
import threading
import time
from collections.abc import Callable

import serial

from hardware.contract import Driver
from hardware.outlet import Chunk, Deliver, Outlet, Report
from hardware.screening import printable
from warehouse.errors import InputError

__all__ = ["Chunk", "SerialLine", "check_port_url"]

logger = logging.getLogger(__name__)

POLL_S = 0.02
SILENCE_S = 5.0
WRITE_TIMEOUT_S = 2.0
READ_BYTES = 4096
MAX_URL_CHARS = 200

_PORT_URL = re.compile(
    r"/dev/(?:(?:tty|cu|serial|rfcomm)[\w.-]+|pts/\d+|serial(?:/\w[\w.:+@-]*)+)"
    r"|(?i:(?:\\\\\.\\)?COM\d{1,3})"
    r"|(?:socket|rfc2217)://(?:\w[\w.-]*|\[[0-9A-Fa-f:.]+\]):(?P<tcp_port>\d{1,5})"
    r"(?:\?ign_set_control)?",
    re.ASCII,
)


def check_port_url(url: str) -> None:
    """Allow serial ports and serial servers only: other pyserial URLs can write to files."""
    if len(url) > MAX_URL_CHARS:
        raise InputError(f"A port's name may have at most {MAX_URL_CHARS} characters.")
    match = _PORT_URL.fullmatch(url)
    if not match:
        raise InputError(
            f"{url!r} is not a serial port. Give a device such as /dev/ttyACM0, "
            "/dev/serial/by-id/... or COM3, or socket://host:port or rfc2217://host:port."
        )
    if match["tcp_port"] and not 1 <= int(match["tcp_port"]) <= 65_535:
        raise InputError(f"The TCP port of {url!r} must be between 1 and 65535.")


class SerialLine:
    """See `Outlet` for the callbacks. `url` should have passed `check_port_url`."""

    def __init__(
        self, url: str, baud: int | None, driver: Driver, deliver: Deliver, report: Report
    ) -> None:
        self._url = url
        self._baud = baud or driver.baud
        self._driver = driver
        self._outlet = Outlet(url, deliver, report)

    def run(self, stop: threading.Event) -> None:
        """Read until `stop` is set, whatever happens to the port."""
        self._outlet.keep_open(lambda: self._session(stop), stop)

    def _session(self, stop: threading.Event) -> None:
        try:
            with self._open() as device, contextlib.suppress(_StoppedError):
                self._outlet.fault = ""
                self._stream(_Port(device, stop, self._outlet.take))
        except Exception as error:  # pyserial also lets termios and value errors through
            self._outlet.fault = printable(f"Cannot use {self._url}: {_cause(error)}")

    def _open(self) -> serial.Serial:
        return serial.serial_for_url(
            self._url,
            baudrate=self._baud,
            timeout=0,  # a read that waits would lose what it holds when the port vanishes
            write_timeout=None if self._url.startswith("rfc2217:") else WRITE_TIMEOUT_S,
            exclusive=True,
        )

    def _stream(self, port: "_Port") -> None:
        self._outlet.flush()
        while True:
            self._start(port)
            port.heard_s = time.monotonic()
            while time.monotonic() - port.heard_s < SILENCE_S:
                self._driver.poll(port)
                port.read()

    def _start(self, port: "_Port") -> None:
        try:
            self._driver.start(port)
        except (OSError, _StoppedError):
            raise
        except Exception as error:
            logger.exception("The driver of %s failed", self._url)
            self._outlet.fault = printable(f"The driver failed to start the device: {error!r}")
        else:
            self._outlet.fault = ""


def _cause(error: Exception) -> str:
    """Without pyserial's own wording, which repeats the port's name twice before the cause."""
    if not (isinstance(error, OSError) and error.errno):
        return str(error)
    return "It is already in use" if error.errno == errno.EAGAIN else os.strerror(error.errno)


class _StoppedError(Exception):
    """Ends a driver's dialogue, however long, when the line is told to stop."""


class _Port:
    def __init__(
        self, device: serial.Serial, stop: threading.Event, take: Callable[[bytes], None]
    ) -> None:
        self._device = device
        self._stop = stop
        self._take = take
        self.heard_s = 0.0

    def read(self) -> bytes:
        if self._stop.is_set():
            raise _StoppedError
        data = self._device.read(READ_BYTES)
        self._take(data)
        if data:
            self.heard_s = time.monotonic()
        else:
            self._stop.wait(POLL_S)
        return data

    def write(self, data: bytes) -> None:
        self._device.write(data)

    def note(self, data: bytes) -> None:
        self._take(data)
