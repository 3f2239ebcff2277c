"""What is known of an installation's beacons: when they were heard, and whether they have moved."""

import hashlib
import time
from collections.abc import Sequence

import numpy as np
from django.db.models import Q

from tracking import pulses, rounds
from tracking.contract import NO_BEACON, READING, Kind, Records
from tracking.misplacement import misplaced
from tracking.models import Beacon, BeaconWatch, Installation
from warehouse import rows
from warehouse.clock import horizon_s

CHECK_INTERVAL_S = 60.0


def note(
    installation: Installation, beacons: Sequence[Beacon], readings: Records, fixes: Records
) -> None:
    """Take a pass's readings, whose `beacon` is a row of `beacons`. It writes one row."""
    readings = readings[readings["beacon"] != NO_BEACON]
    if not len(readings):
        return
    stored = rows.one(BeaconWatch, installation.pk, without="rounds")
    watch = stored or BeaconWatch.objects.create(installation=installation)
    ids = np.array([beacon.pk for beacon in beacons], np.int64)
    table = np.frombuffer(watch.pulses, pulses.PULSE)
    table = table[np.isin(table["id"], ids) & (table["heard_s"] <= horizon_s())]
    heard = pulses.advanced(table, ids[readings["beacon"]], readings["time_s"])
    watch.pulses = pulses.merged(table, heard).tobytes()
    changed = ["pulses"]
    if watch.layout != (layout := _layout(beacons)):
        watch.layout, watch.pending, watch.rounds, watch.misplaced = layout, b"", b"", []
        changed += ["layout", "pending", "rounds", "misplaced"]
    if len(ranges := readings[readings["kind"] == Kind.RANGE]):
        changed += _sample(watch, ranges, fixes)
    rows.save(watch, list(set(changed)))


def due() -> list[int]:
    return list(BeaconWatch.objects.filter(_is_due()).values_list("pk", flat=True))


def check(installation_id: int) -> bool:
    """Look for misplaced beacons. It holds no lock, so tracking goes on meanwhile."""
    watches = BeaconWatch.objects.filter(pk=installation_id)
    if not watches.filter(_is_due()).update(checked_s=time.time(), has_news=False):
        return False
    watch = watches.select_related("installation").get()
    beacons = list(watch.installation.beacons.order_by("pk"))
    if watch.layout == _layout(beacons):
        found = misplaced(
            np.array([(beacon.x_m, beacon.y_m, beacon.z_m) for beacon in beacons]),
            np.frombuffer(watch.rounds, rounds.ROUND),
            watch.installation.tag_height_m,
        )
        named = [each._asdict() | {"beacon": beacons[each.beacon].pk} for each in found]
        watches.filter(layout=watch.layout).update(misplaced=named)
    return False


def _is_due() -> Q:
    lately = Q(checked_s__range=(time.time() - CHECK_INTERVAL_S, horizon_s()))
    return Q(has_news=True) & ~lately


def _sample(watch: BeaconWatch, ranges: Records, fixes: Records) -> list[str]:
    """Returns the fields that it changed."""
    pending = np.frombuffer(watch.pending, READING)
    pending = rounds.gathered(pending, ranges, int(watch.window_s))
    watch.pending, now_s = pending.tobytes(), float(ranges["time_s"].max())
    if abs(now_s - watch.window_s) < rounds.WINDOW_S:
        return ["pending"]
    watch.pending, watch.window_s = b"", now_s
    if not len(new := rounds.cut(pending, fixes)):
        return ["pending", "window_s"]
    watch.rounds = rounds.kept(np.frombuffer(watch.rounds, rounds.ROUND), new).tobytes()
    watch.has_news = True
    return ["pending", "window_s", "rounds", "has_news"]


def _layout(beacons: Sequence[Beacon]) -> str:
    places = [(beacon.pk, beacon.x_m, beacon.y_m, beacon.z_m) for beacon in beacons]
    return hashlib.sha256(np.array(places, float).tobytes()).hexdigest()
