"""What one tracking pass learns of single devices besides their readings."""

import math
from collections import Counter, defaultdict
from collections.abc import Mapping
from typing import Any

from hardware import strangers
from hardware.contract import Battery
from hardware.models import BeaconHealth, Stranger, TagHealth
from tracking.models import Installation

LOW_PERCENT = 20.0
# Chemistries differ, so a voltage is judged against the device's own best.
LOW_SHARE_OF_PEAK = 0.85
LOW_VOLTS = 2.4
STEP_VOLTS, STEP_PERCENT = 0.05, 2.0  # a smaller change is not worth a write


class Notes:
    """Of one kind of device."""

    def __init__(self) -> None:
        self.batteries: dict[int, Battery] = {}
        self.rejects: defaultdict[int, Counter[str]] = defaultdict(Counter)
        self.unknown: dict[str, strangers.Hearing] = {}

    def battery(self, pk: int, battery: Battery) -> None:
        """Volts and percent may come in separate reports."""
        earlier = self.batteries.get(pk, battery)
        self.batteries[pk] = battery._replace(
            volts=earlier.volts if math.isnan(battery.volts) else battery.volts,
            percent=earlier.percent if math.isnan(battery.percent) else battery.percent,
        )


class DeviceNotes:
    def __init__(self, tag_ids: Mapping[str, int], beacon_ids: Mapping[str, int]) -> None:
        """Both mappings are keyed by the case-folded name."""
        self.tag_ids, self.beacon_ids = tag_ids, beacon_ids
        self.tags, self.beacons = Notes(), Notes()

    def save(self, installation: Installation) -> None:
        """Call under the warehouse's lock, since installations share tags."""
        _save(TagHealth, self.tags)
        _save(BeaconHealth, self.beacons)
        strangers.note(installation, Stranger.Kind.TAG, self.tags.unknown)
        strangers.note(installation, Stranger.Kind.BEACON, self.beacons.unknown)


def _save(model: Any, notes: Notes) -> None:
    ids = notes.batteries.keys() | notes.rejects.keys()
    stored, changed = model.objects.in_bulk(ids), []
    for pk in ids:
        row = stored.get(pk) or model(pk=pk)
        is_news = pk in notes.batteries and _take_battery(row, notes.batteries[pk])
        if pk in notes.rejects:
            row.rejects = dict(Counter(row.rejects) + notes.rejects[pk])
        if is_news or pk in notes.rejects:
            changed.append(row)
    model.objects.bulk_create(
        changed,
        update_conflicts=True,
        unique_fields=["pk"],
        update_fields=["volts", "peak_volts", "percent", "battery_low", "rejects"],
    )


def _take_battery(row: TagHealth | BeaconHealth, battery: Battery) -> bool:
    """Returns whether the row is worth writing."""
    is_news = False
    if not math.isnan(battery.volts):
        is_news |= row.volts is None or abs(battery.volts - row.volts) >= STEP_VOLTS
        row.volts, row.peak_volts = battery.volts, max(battery.volts, row.peak_volts or 0)
    if not math.isnan(battery.percent):
        is_news |= row.percent is None or abs(battery.percent - row.percent) >= STEP_PERCENT
        row.percent = battery.percent
    was_low = row.battery_low
    if row.percent is not None:
        row.battery_low = row.percent <= LOW_PERCENT
    else:
        row.battery_low = battery.volts < max(LOW_VOLTS, LOW_SHARE_OF_PEAK * (row.peak_volts or 0))
    return is_news or row.battery_low != was_low
