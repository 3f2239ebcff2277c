"""The checks that every decoded reading passes, whichever driver it came from."""

import math
from collections.abc import Callable

from hardware.contract import REPORT_KINDS, Battery, Decoded, Kind, Reading, Reject, Report

MAX_NAME_CHARS = 64
MAX_SAMPLE_CHARS = 200
MAX_RANGE_M = 1_000.0
MAX_COORDINATE_M = 10_000.0
MAX_RADIUS_M = 1_000.0
MIN_RSSI_DBM = -150.0
MAX_RSSI_DBM = 20.0
MAX_SPEED_MPS = 50.0
MAX_LABEL_CHARS = 200
MIN_FORK_HEIGHT_M, MAX_FORK_HEIGHT_M = -0.5, 30.0
MAX_FUTURE_S = 5.0
MAX_AGE_S = 30 * 86_400.0
_REPORT_GAP_S = 1e-5  # keeps reports that arrive together apart, and in order

NOT_FINITE = "not a finite number"


def screen(
    decoded: Decoded, received_s: float | None, blame: Callable[[Reading, str], None] | None = None
) -> Decoded:
    """Move impossible readings to the rejects, and make every reject safe to store and show.

    Given the time of arrival, each reading that is kept has a time, and none is later than that.
    `blame` is told of each reading that is refused, and why.
    """
    rejects = [
        Reject(printable(reason, MAX_NAME_CHARS), printable(sample))
        for reason, sample in decoded.rejects
    ]
    readings = []
    for reading in decoded.readings:
        reason = _name_fault(reading) or _value_fault(reading) or _time_fault(reading, received_s)
        if reason:
            rejects.append(Reject(reason, _describe(reading)))
            if blame:
                blame(reading, reason)
        elif received_s is None or reading.time_s <= received_s:
            readings.append(reading)
        else:
            age_s = reading.age_s if math.isnan(reading.time_s) else 0.0
            readings.append(reading._replace(time_s=received_s - age_s, age_s=0.0))
    reports = []
    for place, report in enumerate(decoded.reports, 1 - len(decoded.reports)):
        if reason := _report_fault(report) or _clock_fault(report.time_s, received_s):
            rejects.append(Reject(reason, printable(" ".join([report.kind, *_given(report)]))))
        elif received_s is None or report.time_s <= received_s:
            reports.append(report)
        else:
            reports.append(report._replace(time_s=received_s + place * _REPORT_GAP_S))
    return Decoded(readings, rejects, list(filter(_is_plausible, decoded.batteries)), reports)


def _report_fault(report: Report) -> str | None:
    if report.kind not in REPORT_KINDS:
        return "unknown kind"
    if max(len(report.vehicle), len(report.report_id), len(report.slot)) > MAX_NAME_CHARS:
        return "name too long"
    if not (report.vehicle + report.report_id + report.slot).isprintable():
        return "unprintable name"
    # GS1 ends a field of variable length with the group separator.
    if len(report.label) > MAX_LABEL_CHARS or not report.label.replace("\x1d", "").isprintable():
        return "unreadable label"
    if report.kind == "scan" and not report.label:
        return "label is missing"
    if math.isnan(report.fork_height_m):
        return "height is missing" if report.kind == "height" else None
    if not MIN_FORK_HEIGHT_M <= report.fork_height_m <= MAX_FORK_HEIGHT_M:
        return "absurd fork height"
    return None


def _is_plausible(battery: Battery) -> bool:
    given = [level for level in (battery.volts, battery.percent) if not math.isnan(level)]
    is_named = len(battery.device) <= MAX_NAME_CHARS and battery.device.isprintable()
    return is_named and bool(given) and all(0 <= level <= 100 for level in given)


def printable(raw: str | bytes, limit_chars: int = MAX_SAMPLE_CHARS) -> str:
    """The start of `raw` on one line, with escapes for NUL, lone surrogates and the like."""
    text = raw[: limit_chars + 1]
    if isinstance(text, bytes):
        text = text.decode("ascii", "backslashreplace")
    if not text.isprintable():
        text = "".join(char if char.isprintable() else ascii(char)[1:-1] for char in text)
    return text if len(text) <= limit_chars else text[: limit_chars - 3] + "..."


def _name_fault(reading: Reading) -> str | None:
    if len(reading.tag) > MAX_NAME_CHARS or len(reading.beacon) > MAX_NAME_CHARS:
        return "name too long"
    if not (reading.tag.isprintable() and reading.beacon.isprintable()):
        return "unprintable name"
    if not reading.beacon and reading.kind in (Kind.RANGE, Kind.RSSI):
        return "no beacon"
    return None


def _value_fault(reading: Reading) -> str | None:
    if reading.kind == Kind.POSITION:
        return _position_fault(reading)
    if not math.isfinite(reading.value):
        return NOT_FINITE
    if reading.kind == Kind.RANGE and reading.value < 0:
        return "negative range"
    if reading.kind == Kind.RANGE and reading.value > MAX_RANGE_M:
        return "absurd range"
    if reading.kind == Kind.RSSI and not MIN_RSSI_DBM <= reading.value <= MAX_RSSI_DBM:
        return "impossible signal level"
    if reading.kind == Kind.SPEED and abs(reading.value) > MAX_SPEED_MPS:
        return "absurd speed"
    if reading.kind == Kind.HEADING and abs(reading.value) > 360:
        return "absurd heading"
    return None


def _position_fault(reading: Reading) -> str | None:
    # Height and radius are optional, and NaN is how a driver leaves them out.
    z_m = 0.0 if math.isnan(reading.z_m) else reading.z_m
    radius_m = 0.0 if math.isnan(reading.value) else reading.value
    if not all(map(math.isfinite, (reading.x_m, reading.y_m, z_m, radius_m))):
        return NOT_FINITE
    if max(abs(reading.x_m), abs(reading.y_m), abs(z_m)) > MAX_COORDINATE_M:
        return "absurd coordinates"
    if not 0 <= radius_m <= MAX_RADIUS_M:
        return "absurd radius"
    return None


def _time_fault(reading: Reading, received_s: float | None) -> str | None:
    if not 0 <= reading.age_s <= MAX_AGE_S:
        return "absurd age"
    return _clock_fault(reading.time_s, received_s)


def _clock_fault(time_s: float, received_s: float | None) -> str | None:
    if math.isinf(time_s):
        return NOT_FINITE
    if received_s is None:
        return None
    if time_s > received_s + MAX_FUTURE_S:
        return "time in the future"
    if time_s < received_s - MAX_AGE_S:
        return "time too old"
    return None


def _describe(reading: Reading) -> str:
    return printable(" ".join((Kind(reading.kind).name.lower(), *_given(reading))))


def _given(item: Reading | Report) -> list[str]:
    return [
        f"{name}={value}"
        for name, value in item._asdict().items()
        if name != "kind"
        and value != ""
        and (name, value) != ("age_s", 0)
        and not (isinstance(value, float) and math.isnan(value))
    ]
