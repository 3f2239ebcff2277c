"""Plays a captured log as if its device were sending it now."""

import math
import threading
import time
from collections.abc import Iterator, Mapping
from itertools import chain, groupby

from hardware.contract import Decoded, Driver, Reading
from hardware.contract import Report as VehicleReport
from hardware.lines import LineDriver
from hardware.outlet import BATCH_S, Deliver, Outlet, Report
from hardware.saved_text import text_blocks
from warehouse.errors import InputError

MAX_CAPTURE_MIB = 8
MAX_CAPTURE_BYTES = MAX_CAPTURE_MIB * 1024 * 1024
LONGEST_PAUSE_S = 5.0
STEP_BYTES = 8  # of a binary stream; less than any frame
MAX_PIECE_BYTES = 4096  # of noise, which holds no reading to cut at
LOOK_AHEAD_BYTES = 256 * 1024

Item = Reading | VehicleReport
Piece = tuple[bytes, list[Item]]


def check_capture(driver: Driver, capture: bytes) -> None:
    if len(capture) > MAX_CAPTURE_BYTES:
        raise InputError(f"A capture holds at most {MAX_CAPTURE_MIB} MiB. Split the file.")
    seen_bytes = 0
    for data, readings in _pieces(driver, capture):
        if readings:
            return
        if (seen_bytes := seen_bytes + len(data)) > LOOK_AHEAD_BYTES:
            break
    raise InputError(
        f"{driver.label} finds no reading in the first {LOOK_AHEAD_BYTES // 1024} KiB of that "
        "file. Check the type of hardware."
    )


class Replay:
    """Readings that carry times keep their spacing, and are encoded again with today's.

    Any other capture is passed on as it is, at `rate_hz` messages a second.
    """

    def __init__(
        self,
        capture: bytes,
        driver: Driver,
        rate_hz: float,
        beacons_m: Mapping[str, tuple[float, float, float]],
        deliver: Deliver,
        report: Report,
    ) -> None:
        self._capture = capture
        self._driver = driver
        self._interval_s = 1 / rate_hz
        self._beacons_m = beacons_m
        self._outlet = Outlet("a replay", deliver, report)
        self._due_s = 0.0

    def run(self, stop: threading.Event) -> None:
        """Return at the end of the capture, or when `stop` is set."""
        encoder = type(self._driver)(self._driver.settings)
        self._due_s, latest_s = time.monotonic(), math.nan
        for data, readings in _pieces(self._driver, self._capture):
            if not any(math.isfinite(reading.time_s) for reading in readings):
                if not self._wait(self._interval_s if readings else 0.0, stop):
                    break
                self._outlet.take(data, whole=True)
                continue
            for time_s, instant in groupby(readings, lambda reading: reading.time_s):
                gap_s = time_s - latest_s
                if not -LONGEST_PAUSE_S < gap_s <= 0:  # a little disorder must not slow it
                    latest_s = time_s
                if not self._wait(min(gap_s, LONGEST_PAUSE_S) if gap_s > 0 else 0.0, stop):
                    break
                self._outlet.take(self._restamped(encoder, list(instant)), whole=True)
        self._outlet.mark_break()

    def _restamped(self, encoder: Driver, items: list[Item]) -> bytes:
        now_s = time.time()
        readings = [item._replace(time_s=now_s) for item in items if isinstance(item, Reading)]
        reports = [  # with its old id, a report would count only in the first replay
            item._replace(time_s=now_s, report_id="")
            for item in items
            if isinstance(item, VehicleReport)
        ]
        try:
            data = encoder.encode(readings, self._beacons_m) if readings else b""
            return data + (encoder.encode_reports(reports) if reports else b"")
        except (ValueError, LookupError, NotImplementedError) as error:
            self._outlet.fault = f"Some readings cannot be given today's time: {error}"
            return b""

    def _wait(self, pause_s: float, stop: threading.Event) -> bool:
        self._due_s += pause_s
        while (left_s := self._due_s - time.monotonic()) > 0 and not stop.is_set():
            self._outlet.take()
            stop.wait(min(left_s, BATCH_S))
        return not stop.is_set()


def _pieces(driver: Driver, capture: bytes) -> Iterator[Piece]:
    """The capture, cut wherever the driver has something to say."""
    held = b""
    for step in _steps(driver, capture):
        held += step
        decoded = driver.feed(step)
        is_message = not _is_stream(driver)
        if _items(decoded) or decoded.rejects or is_message or len(held) >= MAX_PIECE_BYTES:
            yield held, _items(decoded)
            held = b""
    yield held, _items(driver.finish())


def _items(decoded: Decoded) -> list[Item]:
    return [*decoded.readings, *decoded.reports]


def _is_stream(driver: Driver) -> bool:
    return isinstance(driver, LineDriver) or "serial" in driver.transports


def _steps(driver: Driver, capture: bytes) -> Iterator[bytes]:
    if _is_stream(driver) and not isinstance(driver, LineDriver):
        return (capture[at : at + STEP_BYTES] for at in range(0, len(capture), STEP_BYTES))
    text = b"".join(text_blocks(iter([capture])))
    lines = (line for line in text.splitlines(keepends=True) if line.strip() or _is_stream(driver))
    if _is_stream(driver):
        return lines
    first = next(lines, b"")
    has_a_message_a_line = type(driver)(driver.settings).feed(first).readings
    return chain([first], lines) if has_a_message_a_line else iter([text])
