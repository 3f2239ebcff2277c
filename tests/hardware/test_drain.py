import json
import math
import time
from datetime import timedelta

import pytest
from django.utils import timezone

from hardware import drain, inbox
from hardware.contract import drivers
from hardware.models import InboxBatch
from hardware.retention import discard_tracked
from hardware.serial_line import Chunk
from palletwatch.health import problems
from tests import factories
from tracking.contract import filters
from tracking.models import TagBinding
from warehouse.models import Whereabouts


@pytest.fixture
def gateway(db):
    warehouse = factories.make_warehouse()
    for number in (1, 2):
        factories.bind_tag(factories.make_pallet(warehouse, f"P{number}"), f"T{number}")
    return factories.make_connection(factories.make_installation(warehouse))


def send(connection, data, age_s=0):
    data = data if isinstance(data, bytes) else json.dumps(data).encode()
    inbox.receive(connection, [Chunk(time.time() - age_s, data)])
    drain.drain(connection.installation_id)


def places():
    return {str(w): (round(w.x_m), round(w.y_m)) for w in Whereabouts.objects.all()}


def rejects(connection):
    return dict(connection.rejects.values_list("reason", "count"))


def complaints(connection):
    return " ".join(problem.text for problem in problems([connection.owner_id]))


def test_a_line_split_between_two_passes_is_decoded(gateway):
    serial = factories.make_connection(gateway.installation, "Listener", "dwm1001")
    factories.bind_tag(factories.make_pallet(gateway.installation.warehouse, "P3"), "0E21")
    send(serial, b"POS,0,0E21,12.")
    send(serial, b"40,3.15,0.92,64,x0A\r\n")
    assert (places(), rejects(serial)) == ({"P3": (12, 3)}, {})


def test_a_fix_goes_to_the_pallet_that_had_the_tag_at_the_time(gateway):
    binding = TagBinding.objects.get(tag__name="T1")
    binding.end = timezone.now() - timedelta(seconds=20)
    binding.save()
    new = factories.make_pallet(binding.tag.warehouse, "P3")
    TagBinding.objects.create(tag=binding.tag, pallet=new, start=binding.end)
    send(gateway, {"tag": "T1", "x": 5, "y": 5, "time": time.time() - 30})
    assert places() == {"P1": (5, 5)}


def test_moving_a_beacon_takes_effect_on_the_next_batch(gateway):
    ranges = [
        {"tag": "T1", "beacon": name, "range": math.dist(at, (10, 10, 1))}
        for name, at in factories.BEACONS_M.items()
    ]
    send(gateway, ranges)
    assert places() == {"P1": (10, 10)}
    for beacon in gateway.installation.beacons.all():
        beacon.x_m += 3
        beacon.save()
    send(gateway, ranges)
    assert places() == {"P1": (13, 10)}


def test_a_driver_that_raises_shows_and_harms_no_other_connection(gateway, monkeypatch):
    broken = factories.make_connection(gateway.installation, "Listener", "dwm1001")
    monkeypatch.setattr(drivers.get("dwm1001"), "feed", lambda *_: 1 / 0)
    inbox.receive(broken, [Chunk(time.time(), b"POS")])
    send(gateway, {"tag": "T1", "x": 5, "y": 5})
    assert (places(), rejects(broken)) == ({"P1": (5, 5)}, {"driver failed": 1})
    assert "Listener fails: ZeroDivisionError" in complaints(gateway)


def test_a_filter_that_raises_on_one_tag_shows_and_harms_no_other(gateway, monkeypatch):
    plugin = filters.get("position")
    update = plugin.update
    monkeypatch.setattr(plugin, "update", lambda s, r: 1 / 0 if 13 in r["x_m"] else update(s, r))
    send(gateway, [{"tag": "T1", "x": 13, "y": 5}, {"tag": "T2", "x": 6, "y": 5}])
    assert (places(), rejects(gateway)) == ({"P2": (6, 5)}, {"filter failed": 1})
    assert "ZeroDivisionError" in complaints(gateway)


def test_bytes_wait_for_a_filter_that_is_missing(gateway, monkeypatch):
    gateway.installation.filter = "position"
    gateway.installation.save()
    with monkeypatch.context() as patch:
        patch.delitem(filters.loaded, "position")
        send(gateway, {"tag": "T1", "x": 5, "y": 5}, age_s=30)
    assert "no filter 'position'" in complaints(gateway)
    assert "30 s behind" in complaints(gateway)
    drain.drain(gateway.installation_id)
    assert places() == {"P1": (5, 5)}
    assert "filter" not in complaints(gateway).lower()


def test_only_old_tracked_bytes_are_discarded(gateway, monkeypatch):
    monkeypatch.setattr(drain, "MAX_PASS_BATCHES", 2)
    inbox.receive(gateway, [Chunk(time.time() - 7200, b"%d" % number) for number in range(3)])
    assert drain.drain(gateway.installation_id)
    assert not discard_tracked(keep_s=3600)
    assert [bytes(batch.data) for batch in InboxBatch.objects.all()] == [b"2"]
