"""What one tag measured a moment ago, decoded afresh from the bytes that the inbox still holds."""

import logging
from collections.abc import Iterator

from hardware.contract import Driver, Kind, Reading, drivers
from hardware.models import Connection
from hardware.screening import screen
from tracking.models import Beacon, Installation, Tag
from warehouse.errors import InputError

logger = logging.getLogger(__name__)

LEAD_IN_S = 10.0  # for a new decoder to find its place in the stream, and the device's clock
LATE_S = 30.0  # how long after it was measured a reading may arrive
MAX_BYTES = 32 * 1024 * 1024


def heard(
    installation: Installation, tag: Tag, kind: Kind, start_s: float, end_s: float
) -> list[tuple[Beacon, float]]:
    """Each reading's beacon and value, with no calibration applied."""
    beacons = {beacon.name.casefold(): beacon for beacon in installation.beacons.all()}
    name = tag.name.casefold()
    return [
        (beacons[reading.beacon.casefold()], reading.value)
        for connection in installation.connections.all()
        for reading in _readings(connection, start_s - LEAD_IN_S, end_s + LATE_S)
        if reading.kind == kind
        and start_s <= reading.time_s <= end_s
        and (reading.tag.casefold() == name if reading.tag else connection.tag_id == tag.pk)
        and reading.beacon.casefold() in beacons
    ]


def _readings(connection: Connection, start_s: float, end_s: float) -> Iterator[Reading]:
    batches = connection.inbox.filter(received_s__range=(start_s, end_s)).order_by("pk")
    driver: Driver | None = None
    size_bytes = 0
    for received_s, data in batches.values_list("received_s", "data").iterator(100):
        size_bytes += len(data)
        if size_bytes > MAX_BYTES:
            raise InputError(f"{connection} sent over {MAX_BYTES:,} bytes. Collect for less time.")
        try:
            if driver is None:
                plugin = drivers.get(connection.driver)
                driver = plugin(plugin.parse_settings(connection.settings))
            decoded = driver.feed(bytes(data)) if data else driver.finish()
        except Exception as error:
            logger.exception("The driver of %s raised", connection)
            raise InputError(f"The driver of {connection} failed. See its page.") from error
        yield from screen(decoded, received_s).readings
