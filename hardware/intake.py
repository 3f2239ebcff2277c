"""One connection's share of a tracking pass: its decoder, its readings and its counts."""

import logging
from collections import Counter
from collections.abc import Mapping
from datetime import UTC, datetime
from typing import Any

import numpy as np
from django.db.models import F

from hardware.contract import Decoded, Driver, Reading, Reject, drivers
from hardware.models import Connection, ConnectionState, InboxBatch, RejectCount
from hardware.screening import printable, screen
from tracking.contract import NO_BEACON, READING, Records

logger = logging.getLogger(__name__)

MAX_REASONS = 100  # for one connection, should a driver not keep to fixed phrases


class Intake:
    def __init__(
        self, connection: Connection, tag_ids: Mapping[str, int], beacon_rows: Mapping[str, int]
    ) -> None:
        """Both mappings are keyed by the case-folded name."""
        self._connection = connection
        self._tag_ids = tag_ids
        self._beacon_rows = beacon_rows
        self._driver: Driver | None = None
        state = connection.state
        self._saved = bytes(state.decoder) if state.decoder_name == connection.driver else b""
        self._driver_error = ""
        self._rows: list[tuple[Any, ...]] = []
        self._counts: Counter[str] = Counter()
        self._samples: dict[str, str] = {}
        self._heard_s = 0.0

    def take(self, batch: InboxBatch) -> None:
        data = bytes(batch.data)
        self._heard_s = batch.received_s
        try:
            decoded = screen(self._decode(data), batch.received_s)
        except Exception as error:
            logger.exception("The driver of %s raised", self._connection)
            self._driver_error = printable(f"{type(error).__name__}: {error}")
            self._driver, self._saved = None, b""
            decoded = Decoded(rejects=[Reject("driver failed", printable(data))])
        for reason, sample in decoded.rejects:
            self._reject(reason, sample)
        for reading in decoded.readings:
            self._resolve(reading)

    def readings(self) -> Records:
        return np.array(self._rows, READING)

    def save(self, failed_tags: set[int]) -> None:
        """`failed_tags` are those whose readings the filter could not take."""
        failed = sum(row[1] in failed_tags for row in self._rows) if failed_tags else 0
        if failed:
            self._reject("filter failed", "See the health page.", failed)
        heard_at = datetime.fromtimestamp(self._heard_s, UTC)
        ConnectionState.objects.filter(connection=self._connection).update(
            decoder=self._saved,
            decoder_name=self._connection.driver,
            driver_error=self._driver_error,
            heard_at=heard_at,
            accepted=F("accepted") + len(self._rows) - failed,
        )
        if self._counts:
            self._save_rejects(heard_at)

    def _decode(self, data: bytes) -> Decoded:
        if self._driver is None:
            plugin = drivers.get(self._connection.driver)
            self._driver = plugin(plugin.parse_settings(self._connection.settings))
            if self._saved:
                self._driver.restore(self._saved)
        decoded = self._driver.feed(data) if data else self._driver.finish()
        self._saved = bytes(self._driver.save())
        return decoded

    def _resolve(self, reading: Reading) -> None:
        kind, tag_name, beacon_name, value, x_m, y_m, z_m, time_s, _ = reading
        tag = self._tag_ids.get(tag_name.casefold()) if tag_name else self._connection.tag_id
        beacon = self._beacon_rows.get(beacon_name.casefold()) if beacon_name else NO_BEACON
        if tag is None and not tag_name:
            self._reject("no tag named", "Set this connection's own tag.")
        elif tag is None:
            self._reject("unknown tag", tag_name)
        elif beacon is None:
            self._reject("unknown beacon", beacon_name)
        else:
            self._rows.append((time_s, tag, beacon, kind, value, x_m, y_m, z_m))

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
