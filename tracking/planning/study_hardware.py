"""The hardware that a study simulates, and the filter that tracks it."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Any

from tracking.contract import Filter, Kind, Sensor, Site, filters
from tracking.planning.hall import check_between
from warehouse.errors import InputError

ULTRASOUND = "ultrasound"
NEAREST, MOST_NEAREST = 4, 12


@dataclass(frozen=True, kw_only=True)
class Hardware:
    label: str
    kind: Kind
    sigma: float  # m for a range, dB for a level, s for a chirp
    reach_m: float
    opening_deg: float = 360.0
    rate_hz: float = 1.0
    is_ultrasound: bool = False
    nearest: int = NEAREST  # how many beacons a tag that asks for its ranges measures in a round
    filter: str = ""  # empty for the default of its kind
    settings: Mapping[str, Any] = field(default_factory=dict)

    def __post_init__(self) -> None:
        if self.kind == Kind.RSSI:
            check_between("The noise (sigma)", self.sigma, 0.1, 20, "dB")
        elif self.kind == Kind.CHIRP:
            check_between("The noise (sigma)", self.sigma * 1e6, 1, 1000, "µs")
        else:
            check_between("The noise (sigma)", self.sigma, 0.001, 10)
        check_between("The reach", self.reach_m, 0.5, 1000)
        check_between("The opening angle", self.opening_deg, 1, 360, "degrees")
        if not 3 <= self.nearest <= MOST_NEAREST:
            raise InputError(f"Ask for 3 to {MOST_NEAREST} ranges per round.")
        if self.kind not in self.plugin.kinds:
            able = [name for name, each in filters.loaded.items() if self.kind in each.kinds]
            raise InputError(
                f"The filter {self.filter!r} cannot use this hardware's readings."
                f" These can: {', '.join(able)}."
            )

    @property
    def plugin(self) -> type[Filter]:
        if self.filter:
            return filters.get(self.filter)
        for plugin in filters.loaded.values():
            if self.kind in plugin.default_for:
                return plugin
        raise InputError("No filter is installed for this hardware's readings.")

    def new_filter(self, site: Site) -> Filter:
        # The paper weighs all its particles at every step.
        fixed = {"adaptive": False} if self.filter == ULTRASOUND else {}
        return self.plugin(site, self.plugin.parse_settings({**self.settings, **fixed}))


def why_not(sensor: Sensor | None) -> str:
    """Why such hardware cannot be studied; empty if it can."""
    if sensor is None:
        return "Its driver states no noise or reach, so there are no readings to simulate."
    if sensor.kind not in (Kind.RANGE, Kind.RSSI, Kind.CHIRP):
        return "It measures no ranges, levels or chirps, so the layout does not set its error."
    return ""


def hardware_of(
    driver: Any,
    *,
    sigma: float | None = None,
    reach_m: float | None = None,
    opening_deg: float | None = None,
    nearest: int | None = None,
    filter_name: str = "",
) -> Hardware:
    """From a driver plugin's class. Each figure that is given replaces the driver's."""
    sensor = driver.sensor
    if reason := why_not(sensor):
        raise InputError(f"{driver.label} cannot be studied. {reason}")
    is_ultrasound = driver.filter == ULTRASOUND
    if sensor.kind == Kind.RSSI and opening_deg is not None:
        raise InputError("Signal levels are simulated in all directions: leave out the opening.")
    if sensor.kind == Kind.CHIRP and sigma is not None:
        raise InputError("Chirps are timed as their driver states: leave out the noise.")
    if nearest is not None and (is_ultrasound or sensor.kind != Kind.RANGE):
        raise InputError(f"{driver.label} hears every beacon in reach: leave out ranges per round.")
    hardware = Hardware(
        label=driver.label,
        kind=sensor.kind,
        sigma=sensor.sigma if sigma is None else sigma,
        reach_m=sensor.reach_m if reach_m is None else reach_m,
        opening_deg=sensor.opening_deg if opening_deg is None else opening_deg,
        rate_hz=sensor.rate_hz,
        is_ultrasound=is_ultrasound,
        nearest=NEAREST if nearest is None else nearest,
        filter=driver.filter,
        settings=dict(driver.filter_settings),
    )
    if filter_name and filter_name != driver.filter:
        return replace(hardware, filter=filter_name, settings={})
    return hardware
