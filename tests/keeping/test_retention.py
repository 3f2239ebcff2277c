import random
import time
from datetime import timedelta

import pytest
from django.contrib.sessions.models import Session
from django.urls import reverse
from django.utils import timezone

from compliance.judge import judge
from compliance.models import JudgeState
from compliance.reports import incident
from hardware import inbox
from hardware import retention as inbox_retention
from hardware.models import InboxBatch, InboxCursor, Receipt
from hardware.serial_line import Chunk
from palletwatch import retention
from tests import factories as make
from tests.history.conftest import clock  # noqa: F401
from tests.warehouse.pages.browsing import signed_in
from warehouse import whereabouts
from warehouse.history import Moment, places_at, pruning
from warehouse.models import AuditEntry, Delivery, PastWhereabouts, StockEvent, Vehicle

pytestmark = pytest.mark.django_db


@pytest.fixture
def keep(settings):
    def choose(**values):
        settings.ENVIRONMENT = settings.ENVIRONMENT.model_copy(update=values)

    return choose


def finish(chore):
    batches = 1
    while chore():
        batches += 1
    return batches


class Day:
    """Five hours in steps of two minutes, with a short alarm and a long one. Tags fall silent."""

    def __init__(self, time_source):
        self.clock, self.hall = time_source, make.make_warehouse(on_delay_s=0, stale_after_s=300)
        self.acid, self.standing, self.roaming = (
            make.make_pallet(self.hall, code, hazard, at=(35, 15))
            for code, hazard in [("ACID", "acid"), ("STANDING", "toxic"), ("ROAMING", "toxic")]
        )
        make.make_pallet(self.hall, "BASE", "base", at=(5, 5))
        self.truck = Vehicle.objects.create(warehouse=self.hall, name="Truck")
        self.times, chance = [], random.Random(8)
        for step in range(150):
            self.clock.wait(minutes=2)
            is_close = 20 <= step < 26 or 50 <= step < 125
            self.see(self.acid.pk, None, (7 if is_close else 30) + step % 2, 5)
            self.see(self.standing.pk, None, 35, 15)
            self.see(self.roaming.pk, None, chance.randrange(20, 24), 18)
            if step % 11 < 6:
                self.see(None, self.truck.pk, chance.randrange(3), 10)
            if step == 38:
                whereabouts.put_at(self.roaming, 20, 12, heading_deg=0)
            if step in (0, 20, 26, 27, 50, 125, 126):
                judge(self.hall.pk)
            self.times.append(self.clock.now() + timedelta(seconds=30))
        self.clock.wait(days=40)
        judge(self.hall.pk)

    def see(self, pallet_id, vehicle_id, x_m, y_m):
        at_s = self.clock.now().timestamp()
        sighting = whereabouts.Sighting(at_s, pallet_id, vehicle_id, x_m, y_m, 1, 0, 0, 0.1)
        whereabouts.record_sightings(self.hall.pk, [sighting])

    def places(self, time):
        moment, pallets = Moment(self.hall.pk, time), self.hall.pallets.values_list("pk", flat=True)
        return places_at(moment, "pallet", pallets), places_at(moment, "vehicle", [self.truck.pk])


@pytest.fixture
def day(clock, monkeypatch):  # noqa: F811
    monkeypatch.setattr(time, "time", lambda: clock.now().timestamp())
    monkeypatch.setattr(pruning, "BATCH_ROWS", 7)
    return Day(clock)


def test_pruned_history_keeps_the_evidence_and_admits_the_rest(day, keep):
    client = signed_in(make.make_user("vic", day.hall))
    alarms = list(day.hall.alarms.filter(kind="separation").order_by("pk"))
    assert len(alarms) == 2

    def replay(**query):
        scene = client.get(reverse("replay-moment", args=[day.hall.pk]), query).json()
        return {name: value for name, value in scene.items() if name != "last_s"}

    def evidence():
        return [
            (replay(alarm=alarm.pk), incident.build(day.hall, {"alarm": alarm.pk}).blocks)
            for alarm in alarms
        ]

    def counts():
        return [model.objects.count() for model in (PastWhereabouts, AuditEntry, StockEvent)]

    acid = PastWhereabouts.objects.filter(name="ACID")
    acid = acid.filter(observed_at__range=(alarms[1].began_at, alarms[1].cleared_at))
    times = [*day.times, timezone.now()]
    before, places, stored, trace = evidence(), list(map(day.places, times)), counts(), list(acid)

    finish(retention.history)
    assert counts() == stored  # nothing goes unasked
    keep(keep_history_days=41)
    finish(retention.history)
    assert counts() == stored
    keep(keep_history_days=30)
    JudgeState.objects.update(judged_at=day.times[-1])
    finish(retention.history)
    assert counts() == stored  # the judge is behind
    JudgeState.objects.update(judged_at=timezone.now())
    assert finish(retention.history) > 1

    assert evidence() == before
    assert list(acid.all()) == trace
    assert counts()[0] < stored[0] - 80
    assert counts()[1:] == stored[1:]
    lost = {step for step, at in enumerate(times) if day.places(at) != places[step]}
    # Kept: ten minutes either side of the short alarm, and of the long one's first hour and end.
    assert lost >= {*range(14), *range(33, 44), *range(86, 119), *range(132, 148)}
    assert not lost & {*range(15, 31), *range(45, 85), *range(121, 130), 149, 150}
    for step in lost:
        assert day.places(times[step]) == ({}, {})
    for span in pruning.PrunedSpan.objects.all():
        assert day.places(span.end)[0]
    scene = replay(at=times[100].timestamp())
    assert "no longer kept" in scene["pruned"]
    assert (scene["places"], scene["alarms"]["active"]) == ([], 1)
    assert PastWhereabouts.objects.filter(name="ROAMING", source="entered").count() == 2


def test_a_quiet_inbox_is_emptied_in_batches_but_for_what_is_new_or_untracked(monkeypatch):
    monkeypatch.setattr(inbox_retention, "BATCH_BYTES", 100)
    gateway = make.make_connection(make.make_installation(make.make_warehouse()))
    ages_s = [-86400, *[3700] * 5, 3500, 9000]
    inbox.receive(gateway, [Chunk(time.time() - age_s, b"%50d" % age_s) for age_s in ages_s])
    tracked_id = InboxBatch.objects.order_by("-pk")[1].pk
    InboxCursor(installation=gateway.installation, last_batch_id=tracked_id).save()
    assert retention.inbox()
    assert InboxBatch.objects.count() == 6
    finish(retention.inbox)
    assert [int(bytes(batch.data)) for batch in InboxBatch.objects.order_by("pk")] == [3500, 9000]


def test_only_expired_leftovers_go(monkeypatch):
    monkeypatch.setattr(retention, "BATCH_ROWS", 1)
    hall, now = make.make_warehouse(), timezone.now()
    gateway = make.make_connection(make.make_installation(hall))
    for name, days in [("old", -1), ("older", -2), ("live", 1)]:
        edge = now + timedelta(days=days)
        Session.objects.create(session_key=name, expire_date=edge)
        Receipt.objects.create(connection=gateway, key=name, received_s=edge.timestamp() - 86400)
        sent = edge - timedelta(days=90)
        for subject, finished_at in [(name, sent), ("unsent", None)]:
            Delivery.objects.create(
                warehouse=hall, subject=subject, data={}, created_at=sent, finished_at=finished_at
            )
    assert finish(retention.leftovers) == 3
    assert (Session.objects.get().pk, Receipt.objects.get().key) == ("live", "live")
    assert sorted(Delivery.objects.values_list("subject", flat=True)) == ["live", *["unsent"] * 3]


def test_each_chore_comes_round_at_its_own_pace(monkeypatch):
    monkeypatch.setattr(retention, "_next_s", {})
    asked = []
    for now_s in (0, 1, 10, 60, 3600):
        with monkeypatch.context() as patch:
            patch.setattr(time, "monotonic", lambda now_s=now_s: now_s)
            asked.append(retention.due())
    assert asked == [[0, 1, 2], [], [0], [0, 1], [0, 1, 2]]
