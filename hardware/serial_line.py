"""Keeps one serial port open and streaming, and hands on its bytes in batches."""

import contextlib
import errno
import logging
import os
import re
import threading
import time
from collections import deque
from collections.abc import Callable
from typing import NamedTuple

import serial

from hardware.contract import Driver
from hardware.screening import printable
from warehouse.errors import InputError

logger = logging.getLogger(__name__)

BATCH_S = 0.1
POLL_S = 0.02
JOIN_S = 0.01  # bytes that arrive this close together share a chunk
SILENCE_S = 5.0
FIRST_REOPEN_S = 0.25
LONGEST_REOPEN_S = 10.0
WRITE_TIMEOUT_S = 2.0
READ_BYTES = 4096
MAX_BACKLOG_BYTES = 8 * 1024 * 1024
MAX_BACKLOG_CHUNKS = 50_000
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


class Chunk(NamedTuple):
    received_s: float
    data: bytes  # empty: the stream broke here, and what follows does not continue it


class SerialLine:
    """Both callbacks run on the thread of `run`, and are tried again if they raise.

    `deliver` must store all of a batch or none. `report` is told each change of state: "" when
    all is well, else what is wrong. `url` should have passed `check_port_url`.
    """

    def __init__(
        self,
        url: str,
        baud: int | None,
        driver: Driver,
        deliver: Callable[[list[Chunk]], None],
        report: Callable[[str], None],
    ) -> None:
        self._url = url
        self._baud = baud or driver.baud
        self._driver = driver
        self._deliver = deliver
        self._report = report
        self._backlog = _Backlog()
        self._flushed_s = 0.0
        self._port_fault = self._start_fault = self._delivery_fault = ""
        self._reported: str | None = None

    def run(self, stop: threading.Event) -> None:
        """Read until `stop` is set, whatever happens to the port."""
        reopen_s = FIRST_REOPEN_S
        while not stop.is_set():
            began_s = time.monotonic()
            try:
                with self._open() as device, contextlib.suppress(_StoppedError):
                    self._port_fault = ""
                    self._stream(_Port(device, stop, self._take))
            except Exception as error:  # pyserial also lets termios and value errors through
                self._port_fault = printable(f"Cannot use {self._url}: {_cause(error)}")
            self._backlog.mark_break()
            self._flush()
            if time.monotonic() - began_s > LONGEST_REOPEN_S:
                reopen_s = FIRST_REOPEN_S
            reopen_at_s = time.monotonic() + reopen_s
            while not stop.wait(BATCH_S) and time.monotonic() < reopen_at_s:
                self._flush()
            reopen_s = min(2 * reopen_s, LONGEST_REOPEN_S)

    def _open(self) -> serial.Serial:
        return serial.serial_for_url(
            self._url,
            baudrate=self._baud,
            timeout=0,  # a read that waits would lose what it holds when the port vanishes
            write_timeout=None if self._url.startswith("rfc2217:") else WRITE_TIMEOUT_S,
            exclusive=True,
        )

    def _stream(self, port: "_Port") -> None:
        self._flush()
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
            self._start_fault = printable(f"The driver failed to start the device: {error!r}")
        else:
            self._start_fault = ""

    def _take(self, data: bytes) -> None:
        if data:
            self._backlog.add(data)
        if time.monotonic() - self._flushed_s >= BATCH_S:
            self._flush()

    def _flush(self) -> None:
        if self._backlog.chunks:
            try:
                self._deliver(list(self._backlog.chunks))
            except Exception as error:
                if not self._delivery_fault:
                    logger.exception("Cannot store what %s sends", self._url)
                self._delivery_fault = f"Cannot store readings ({type(error).__name__})."
            else:
                self._backlog.clear()
                self._delivery_fault = ""
        state = self._port_fault or self._delivery_fault or self._start_fault
        if state != self._reported:
            try:
                self._report(state)
                self._reported = state
            except Exception:
                logger.debug("Cannot report the state of %s", self._url, exc_info=True)
        self._flushed_s = time.monotonic()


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


class _Backlog:
    """The chunks not yet delivered. When full it drops the oldest, and marks a break there."""

    def __init__(self) -> None:
        self.chunks: deque[Chunk] = deque()
        self._size_bytes = 0
        self._mid_stream = False

    def add(self, data: bytes) -> None:
        now_s = time.time()
        self._size_bytes += len(data)
        self._mid_stream = True
        last = self.chunks[-1] if self.chunks else None
        if last and last.data and 0 <= now_s - last.received_s < JOIN_S:
            self.chunks[-1] = Chunk(last.received_s, last.data + data)
        else:
            self.chunks.append(Chunk(now_s, data))

        dropped = None
        while self._size_bytes > MAX_BACKLOG_BYTES or len(self.chunks) > MAX_BACKLOG_CHUNKS:
            dropped = self.chunks.popleft()
            self._size_bytes -= len(dropped.data)
        if dropped:
            self.chunks.appendleft(Chunk(dropped.received_s, b""))

    def mark_break(self) -> None:
        if self._mid_stream:
            self.chunks.append(Chunk(time.time(), b""))
            self._mid_stream = False

    def clear(self) -> None:
        self.chunks.clear()
        self._size_bytes = 0
