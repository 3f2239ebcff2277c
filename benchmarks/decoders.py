"""How fast each installed driver decodes what its own `encode` gives, on one core."""

import random
from collections.abc import Callable
from functools import partial
from typing import NamedTuple

from benchmarks import Figures, least_times_s
from hardware.contract import REPORT_KINDS, Driver, Kind, Reading, Report, drivers

TARGET_READINGS_PER_S = 100_000
INSTANTS = 5_000
INSTANTS_PER_FEED = 25
START_S = 1_750_000_000.0

# Each format takes some of these as ids: a number, 4, 12 or 16 hex digits, or a MAC address.
_ID_STYLES = ("{}", "{:04X}", "{:012X}", "{:016x}", "02:00:00:AA:00:{:02X}")


class Instant(NamedTuple):
    readings: list[Reading] | list[Report]
    data: bytes


def make(name: str) -> Driver:
    plugin = drivers.get(name)
    return plugin(plugin.parse_settings({}))


def sample(name: str, kind: Kind | None, instants: int) -> list[Instant]:
    """Seeded readings of one tag and their bytes. Empty if the driver cannot encode that kind.

    With no kind, they are a vehicle's reports.
    """
    if kind is None:
        return _reports(make(name), instants)
    for style in _ID_STYLES:
        driver, chance = make(name), random.Random(1)
        beacons_m = {style.format(number): (float(number), 2.0, 3.0) for number in range(1, 5)}
        rounds = (
            _readings(kind, style.format(26), list(beacons_m), START_S + step / 4, chance.uniform)
            for step in range(instants)
        )
        try:
            return [Instant(readings, driver.encode(readings, beacons_m)) for readings in rounds]
        except (ValueError, NotImplementedError):
            continue
    return []


def usual_kind(name: str) -> Kind | None:
    if drivers.get(name).only_reports:
        return None
    sensor = drivers.get(name).sensor
    return sensor.kind if sensor else Kind.POSITION


def _reports(driver: Driver, instants: int) -> list[Instant]:
    reports = (
        Report(REPORT_KINDS[step % 4], "Truck 1", f"P-{step}", step % 7 / 2, START_S + step)
        for step in range(instants)
    )
    try:
        return [Instant([report], driver.encode_reports([report])) for report in reports]
    except NotImplementedError:
        return []


def _readings(
    kind: Kind, tag: str, beacons: list[str], time_s: float, draw: Callable[[float, float], float]
) -> list[Reading]:
    blank = Reading(kind=kind, tag=tag, time_s=time_s)
    if kind == Kind.POSITION:
        x_m, y_m, z_m = (round(draw(-5, 60), 2) for _ in range(3))
        return [blank._replace(x_m=x_m, y_m=y_m, z_m=z_m)]
    if kind == Kind.CHIRP:
        return [blank._replace(value=round(time_s - START_S + draw(0, 0.1), 6))]
    low, high, digits = (-95, -40, 0) if kind == Kind.RSSI else (0.5, 10, 2)
    return [blank._replace(beacon=name, value=round(draw(low, high), digits)) for name in beacons]


def _decode(name: str, pieces: list[bytes], expected: int) -> None:
    driver = make(name)
    count = sum(len(each.readings) + len(each.reports) for each in map(driver.feed, pieces))
    if count + len(driver.finish().readings) != expected:
        raise RuntimeError(f"{name} decoded {count:,} of {expected:,} readings.")


def run() -> Figures:
    counts, works = {}, []
    for name in drivers.loaded:
        if instants := sample(name, usual_kind(name), INSTANTS):
            pieces = [
                b"".join(instant.data for instant in instants[at : at + INSTANTS_PER_FEED])
                for at in range(0, INSTANTS, INSTANTS_PER_FEED)
            ]
            counts[name] = sum(len(instant.readings) for instant in instants)
            works.append(partial(_decode, name, pieces, counts[name]))
    rates = {
        f"{name}_{'reports' if usual_kind(name) is None else 'readings'}_per_s": count / time_s
        for (name, count), time_s in zip(counts.items(), least_times_s(*works), strict=True)
    }
    return {**rates, "target_readings_per_s": TARGET_READINGS_PER_S}
