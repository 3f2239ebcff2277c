"""Passes with so many tags that states are journalled, and trails batched."""

import json
import math
import time

import numpy as np
import pytest

from hardware import drain, inbox
from hardware.serial_line import Chunk
from tests import factories
from tracking import live, memory
from tracking.filters.range_ekf import RangeFilter
from tracking.handling import trail
from tracking.models import JournalEntry, Tag, TrailBatch
from warehouse.models import Whereabouts

pytestmark = pytest.mark.django_db
TAGS, PASSES = 12, 24
START_S = time.time() - 100


@pytest.fixture(autouse=True)
def _small_limits(monkeypatch):
    monkeypatch.setattr(memory, "LEAST_SAVED_TAGS", 2)
    monkeypatch.setattr(trail, "MAX_BATCHES", 6)


class Hall:
    def __init__(self, name, commit):
        self.warehouse, self.commit = factories.make_warehouse(name), commit
        self.installation = factories.make_installation(self.warehouse)
        self.connection = factories.make_connection(self.installation)
        self.trucks = [self.warehouse.vehicles.create(name=f"V{n}") for n in range(TAGS)]
        for n, truck in enumerate(self.trucks):
            factories.bind_tag(truck, f"T{n}", start="2020-01-01T00:00Z")

    def step(self, number):
        noise = np.random.default_rng(number)
        body = [
            {
                "tag": f"T{n}",
                "beacon": name,
                "range": math.dist(at, (5 + n + number / 5, 10, 1)) + noise.normal(0, 0.1),
            }
            for n in range(TAGS)
            if (n + number) % 7
            for name, at in factories.BEACONS_M.items()
        ]
        inbox.receive(self.connection, [Chunk(START_S + number, json.dumps(body).encode())])
        with self.commit(execute=True):
            drain.drain(self.installation.pk)

    def places(self):
        rows = Whereabouts.objects.filter(warehouse=self.warehouse).order_by("vehicle")
        return list(rows.values_list("x_m", "y_m", "vx_mps", "radius95_m"))

    def trails(self):
        return [trail.around(truck.pk, START_S + 12).tobytes() for truck in self.trucks]


@pytest.fixture
def hall(django_capture_on_commit_callbacks):
    return Hall("Journalled", django_capture_on_commit_callbacks)


@pytest.fixture
def plain(django_capture_on_commit_callbacks):
    """The same traffic, with every state and every piece of trail saved in every pass."""
    hall = Hall("Plain", django_capture_on_commit_callbacks)
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(memory, "LEAST_SAVED_TAGS", TAGS)
        patch.setattr(trail, "FEW_VEHICLES", TAGS)
        for number in range(PASSES):
            hall.step(number)
    assert not JournalEntry.objects.exists()
    return hall


@pytest.mark.parametrize("workers", [1, 2, 5, PASSES])
def test_any_number_of_workers_give_the_same_places(plain, hall, monkeypatch, workers):
    memories = [{} for _ in range(workers)]
    for number in range(PASSES):
        monkeypatch.setattr(live, "_warm", memories[number * 7 % workers])
        hall.step(number)
    assert hall.places() == plain.places()
    assert 0 < JournalEntry.objects.count() <= TAGS // 2
    assert TrailBatch.objects.exists()
    assert hall.trails() == plain.trails()


def test_a_tag_that_makes_the_filter_raise_costs_the_others_nothing(plain, hall, monkeypatch):
    update, bad = RangeFilter.update, Tag.objects.get(warehouse=hall.warehouse, name="T0").pk

    def raising(self, readings):
        fixes = update(self, readings)
        if ((readings["tag"] == bad) & (readings["time_s"] == START_S + 10)).any():
            raise ArithmeticError
        return fixes

    monkeypatch.setattr(RangeFilter, "update", raising)
    for number in range(PASSES):
        hall.step(number)
    assert hall.places()[1:] == plain.places()[1:]
    assert hall.places()[0] == pytest.approx(plain.places()[0], abs=0.2)
    assert hall.connection.rejects.get().reason == "filter failed"


def test_a_vehicle_can_be_deleted_while_its_points_wait(hall):
    hall.step(0)
    hall.trucks.pop(1).delete()
    for number in range(1, 7):
        hall.step(number)
    assert not TrailBatch.objects.exists()
    assert len(trail.around(hall.trucks[0].pk, START_S)) == 6
