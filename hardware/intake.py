"""One connection's share of a tracking pass: its decoder, its readings and its counts."""

import logging
import time
from collections import Counter
from collections.abc import Mapping
from datetime import UTC, datetime
from typing import Any

import numpy as np

from hardware.bulk_ranges import ReadsRanges, as_readings
from hardware.contract import Battery, Decoded, Driver, Kind, Reading, Reject, Report, drivers
from hardware.device_notes import DeviceNotes
from hardware.models import Connection, InboxBatch, RejectCount
from hardware.reporting import Reporter
from hardware.screening import printable, screen
from hardware.strangers import Hearing
from tracking import pulses
from tracking.contract import NO_BEACON, READING, Records
from tracking.live import LiveFilter
from warehouse import rows
from warehouse.clock import horizon_s

logger = logging.getLogger(__name__)

MAX_REASONS = 100  # for one connection, should a driver not keep to fixed phrases
LATE = "arrived after newer readings"


class Intake:
    def __init__(
        self, connection: Connection, notes: DeviceNotes, beacon_rows: Mapping[str, int]
    ) -> None:
        """`beacon_rows` is keyed by the case-folded name."""
        self._connection = connection
        self._notes = notes
        self._beacon_rows = beacon_rows
        self._driver: Driver | None = None
        state = connection.state
        self._saved = bytes(state.decoder) if state.decoder_name == connection.driver else b""
        self._driver_error = ""
        self._rows: list[tuple[Any, ...]] = []
        self._parts: list[Records] = [np.empty(0, READING)]
        self._reports: list[Report] = []
        self._counts: Counter[str] = Counter()
        self._samples: dict[str, str] = {}
        self._timely = np.empty(0, READING)
        self._received_s = 0.0  # of the newest batch
        self._heard_s = 0.0  # of the newest that was not just a break in the stream

    def take(self, batch: InboxBatch) -> None:
        data = bytes(batch.data)
        received_s = batch.received_s if batch.received_s <= horizon_s() else time.time()
        self._received_s = max(self._received_s, received_s)
        if data:
            self._heard_s = max(self._heard_s, received_s)
        try:
            if self._take_in_bulk(data, received_s):
                return
            decoded = screen(self._decode(data), received_s, self._blame)
        except Exception as error:
            logger.exception("The driver of %s raised", self._connection)
            self._driver_error = printable(f"{type(error).__name__}: {error}")
            self._driver, self._saved = None, b""
            decoded = Decoded(rejects=[Reject("driver failed", printable(data))])
        for reason, sample in decoded.rejects:
            self._reject(reason, sample)
        for reading in decoded.readings:
            self._resolve(reading)
        self._parts.append(np.array(self._rows, READING))
        self._rows.clear()
        for battery in decoded.batteries:
            self._note_battery(battery)
        self._reports += decoded.reports

    def timely_readings(self, live: LiveFilter) -> Records:
        """Call once, after the last batch."""
        readings = np.concatenate(self._parts)
        late = live.are_late(readings)
        if late.any():
            age_s = self._received_s - readings["time_s"][late].min()
            self._refuse(readings[late], LATE, f"Up to {age_s:,.0f} s old on arrival.")
        self._timely = readings[~late]
        return self._timely

    def save(self, failed_tags: set[int]) -> None:
        """`failed_tags` are those whose readings the filter could not take."""
        failed = np.isin(self._timely["tag"], list(failed_tags))
        if failed.any():
            self._refuse(self._timely[failed], "filter failed", "See the health page.")
        accepted = self._timely[~failed]
        state = self._connection.state
        values = self._pulse(accepted) | {
            "decoder": self._saved,
            "decoder_name": self._connection.driver,
            "driver_error": self._driver_error,
            "accepted": state.accepted + len(accepted) + self._hand_over_reports(),
        }
        vars(state).update(values)
        rows.save(state, list(values))
        if self._counts:
            self._save_rejects(datetime.fromtimestamp(self._received_s, UTC))

    def _hand_over_reports(self) -> int:
        """Returns how many were taken."""
        refusals = list(filter(None, map(Reporter(self._connection).hand_over, self._reports)))
        for reason, sample in refusals:
            self._reject(reason, sample)
        return len(self._reports) - len(refusals)

    def _pulse(self, accepted: Records) -> dict[str, Any]:
        """The fields of the connection's state that say when it was heard, and how often."""
        if not self._heard_s:
            return {}
        state = self._connection.state
        before_s = state.heard_at.timestamp() if state.heard_at else 0.0
        pulse = (0, before_s, state.rate_since_s, state.rate_counted, state.rate_hz)
        table = np.array([pulse] if before_s <= horizon_s() else [], pulses.PULSE)
        heard_s = max([self._heard_s, *table["heard_s"].tolist()])
        fields: dict[str, Any] = {"heard_at": datetime.fromtimestamp(heard_s, UTC)}
        if time.time() - heard_s <= self._connection.installation.warehouse.stale_after_s:
            fields["is_silent"] = False
        moved = pulses.advanced(table, np.zeros(len(accepted), np.int64), accepted["time_s"])
        for _, _, since_s, counted, rate_hz in moved.tolist():
            fields |= {"rate_since_s": since_s, "rate_counted": counted, "rate_hz": rate_hz}
        return fields

    def _take_in_bulk(self, data: bytes, received_s: float) -> bool:
        driver = self._loaded_driver()
        if isinstance(driver, ReadsRanges) and (ranges := driver.only_ranges(data)):
            readings = as_readings(ranges, received_s, self._notes.tag_ids, self._beacon_rows)
            if readings is not None:
                self._parts.append(readings)
                return True
        return False

    def _loaded_driver(self) -> Driver:
        if self._driver is None:
            plugin = drivers.get(self._connection.driver)
            self._driver = plugin(plugin.parse_settings(self._connection.settings))
            if self._saved:
                self._driver.restore(self._saved)
        return self._driver

    def _decode(self, data: bytes) -> Decoded:
        driver = self._loaded_driver()
        is_request = self._connection.transport == Connection.Transport.HTTP
        feed = driver.feed_request if is_request else driver.feed
        decoded = feed(data) if data else driver.finish()
        self._saved = bytes(driver.save())
        return decoded

    def _resolve(self, reading: Reading) -> None:
        kind, tag_name, beacon_name, value, x_m, y_m, z_m, time_s, _ = reading
        tag = self._tag_id(tag_name)
        beacon = self._beacon_rows.get(beacon_name.casefold()) if beacon_name else NO_BEACON
        if tag is None or beacon is None:
            self._note_strangers(reading, tag, beacon)
        if tag is None and not tag_name:
            self._reject("no tag named", "Set this connection's own tag.")
        elif tag is None:
            self._reject("unknown tag", tag_name)
        elif beacon is None:
            self._reject("unknown beacon", beacon_name)
        else:
            self._rows.append((time_s, tag, beacon, kind, value, x_m, y_m, z_m))

    def _tag_id(self, name: str) -> int | None:
        return self._notes.tag_ids.get(name.casefold()) if name else self._connection.tag_id

    def _note_strangers(self, reading: Reading, tag: int | None, beacon: int | None) -> None:
        tags, beacons = self._notes.tags, self._notes.beacons
        for notes, name, known in ((tags, reading.tag, tag), (beacons, reading.beacon, beacon)):
            if name and known is None:
                hearing = Hearing(name, reading.time_s, reading.kind == Kind.RSSI)
                notes.unknown[name.casefold()] = hearing

    def _note_battery(self, battery: Battery) -> None:
        if tag := self._tag_id(battery.device):
            self._notes.tags.battery(tag, battery)
        elif beacon := self._notes.beacon_ids.get(battery.device.casefold()):
            self._notes.beacons.battery(beacon, battery)

    def _blame(self, reading: Reading, reason: str) -> None:
        if tag := self._tag_id(reading.tag):
            self._notes.tags.rejects[tag][reason] += 1
        if beacon := self._notes.beacon_ids.get(reading.beacon.casefold()):
            self._notes.beacons.rejects[beacon][reason] += 1

    def _refuse(self, readings: Records, reason: str, sample: str) -> None:
        self._reject(reason, sample, len(readings))
        tags, counts = np.unique(readings["tag"], return_counts=True)
        for tag, count in zip(tags.tolist(), counts.tolist(), strict=True):
            self._notes.tags.rejects[tag][reason] += count

    def _reject(self, reason: str, sample: str, count: int = 1) -> None:
        self._counts[reason] += count
        self._samples[reason] = sample

    def _save_rejects(self, at: datetime) -> None:
        stored = {row.reason: row for row in self._connection.rejects.all()}
        for reason, count in self._counts.items():
            name = reason if reason in stored or len(stored) < MAX_REASONS else "other"
            row = stored.setdefault(name, RejectCount(connection=self._connection, reason=name))
            row.count, row.sample, row.last_at = row.count + count, self._samples[reason], at
            row.save()
