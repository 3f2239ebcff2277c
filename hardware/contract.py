"""The driver plugin contract: a device's bytes in, readings out."""

import math
from abc import ABC, abstractmethod
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, ClassVar, NamedTuple, Protocol

from tracking.contract import Kind, Sensor
from warehouse.plugins import Plugin, PluginSettings, Registry

__all__ = [
    "Battery",
    "Decoded",
    "Driver",
    "Kind",
    "PluginSettings",
    "Port",
    "Reading",
    "Reject",
    "Report",
    "Sensor",
]


class Reading(NamedTuple):
    """One measurement, with tag and beacon as the device names them. Build it with keywords."""

    kind: Kind
    tag: str  # empty when the device does not say: the connection's own tag is meant
    beacon: str = ""
    value: float = math.nan  # see Kind
    x_m: float = math.nan
    y_m: float = math.nan
    z_m: float = math.nan
    time_s: float = math.nan  # Unix time, if the device has a clock; else the arrival time counts
    age_s: float = 0.0  # with no `time_s`: how long before its arrival it was measured


class Battery(NamedTuple):
    device: str  # a tag or a beacon, as the device names it; empty for the connection's own tag
    volts: float = math.nan
    percent: float = math.nan


REPORT_KINDS = ("lift", "put_down", "scan", "height")


class Report(NamedTuple):
    """What a vehicle did or scanned. Build it with keywords."""

    kind: str  # one of REPORT_KINDS
    vehicle: str = ""  # empty for the vehicle that has the connection's own tag
    label: str = ""  # as scanned
    fork_height_m: float = math.nan
    time_s: float = math.nan  # Unix time; else the arrival time counts
    report_id: str = ""  # the same id from the same vehicle counts once
    slot: str = ""  # by name, if the vehicle knows where it lifts or puts down


class Reject(NamedTuple):
    reason: str  # one of a few fixed phrases, since rejects are counted by it
    sample: str  # the offending input, for a person to look at


@dataclass
class Decoded:
    readings: list[Reading] = field(default_factory=list)
    rejects: list[Reject] = field(default_factory=list)
    batteries: list[Battery] = field(default_factory=list)
    reports: list[Report] = field(default_factory=list)


class Port(Protocol):
    """A serial line. `read` returns what arrives within a short time-out, perhaps nothing."""

    def read(self) -> bytes: ...

    def write(self, data: bytes) -> None: ...

    def note(self, data: bytes) -> None:
        """Put bytes into the stream as if the device had sent them, to tell `feed` something."""


class Driver(Plugin, ABC):
    """Decodes the bytes of one connection."""

    transports: ClassVar[tuple[str, ...]] = ("serial", "http")  # or "mqtt"; the usual one first
    baud: ClassVar[int] = 115_200
    sensor: ClassVar[Sensor | None] = None  # None if it gives ready-made positions
    # An installation that has chosen no filter takes these from its first connection.
    filter: ClassVar[str] = ""
    filter_settings: ClassVar[Mapping[str, Any]] = {}
    only_reports: ClassVar[bool] = False  # it measures nothing, so its silence is no fault

    def __init__(self, settings: Any) -> None:
        self.settings = settings

    @abstractmethod
    def feed(self, data: bytes) -> Decoded:
        """Decode the next bytes: any piece of a stream, or one whole request body.

        Bad input becomes a Reject, never an exception.
        """

    def feed_request(self, body: bytes) -> Decoded:
        """Decode an HTTP body, for a driver to which the end of a body means something."""
        return self.feed(body)

    def finish(self) -> Decoded:
        """The stream has ended or broken: account for an unfinished line, and forget it."""
        return Decoded()

    def save(self) -> bytes:
        """What must outlive this object between two calls of `feed`."""
        return b""

    def restore(self, state: bytes) -> None:
        """Take back what `save` gave."""

    def start(self, port: Port) -> None:
        """Get a device streaming. Called on opening its port, and again whenever it is silent.

        What is read here also reaches `feed`, so listening loses nothing.
        """

    def poll(self, port: Port) -> None:
        """Ask a serial device that must be asked. Called over and over, so return soon."""

    def topics(self) -> list[str]:
        """The MQTT topic filters to subscribe to.

        `feed` gets each message as a line: the topic, a space and the payload. The line of a
        retained message begins with `retained `.
        """
        return []

    def encode(
        self, readings: Sequence[Reading], beacons_m: Mapping[str, tuple[float, float, float]]
    ) -> bytes:
        """What the device would send for the readings of one instant. Only simulation needs it.

        Raises ValueError for readings that the format cannot carry.
        """
        raise NotImplementedError(f"{self.label} cannot be simulated")

    def encode_reports(self, reports: Sequence[Report]) -> bytes:
        """What the device would send for these. Only simulation and replay need it."""
        raise NotImplementedError(f"{self.label} sends no reports")


drivers: Registry[Driver] = Registry("palletwatch.drivers", Driver)
