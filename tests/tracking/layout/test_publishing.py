import json
import math
import time

import pytest
from django.db.models import Max
from django.utils import timezone

from compliance.judge import judge
from compliance.verification import verify
from hardware import drain, inbox
from hardware.serial_line import Chunk
from palletwatch.replay.scenes import scene_at
from tests import factories as make
from tests.tracking.layout.drafting import Editor, edit, furnished_hall
from tracking.layout import drafts, publishing
from tracking.models import Beacon, Installation
from warehouse import whereabouts
from warehouse.history import Moment
from warehouse.models import AuditEntry, Rack, Slot, Wall, Warehouse, Whereabouts, Zone

MODELS = [Warehouse, Zone, Wall, Rack, Slot, Installation, Beacon]


@pytest.fixture
def hall(db):
    return furnished_hall()


@pytest.fixture
def editor(hall):
    return Editor(hall)


def rows():
    return {
        model: {row.pk: row.audited_values() for row in model.objects.all()} for model in MODELS
    }


def remembered(hall, when):
    moment = Moment(hall.pk, when)
    return {
        model: {
            pk: {field.attname: getattr(row, field.attname) for field in model._meta.fields}
            for pk, row in moment.things(model).items()
        }
        for model in MODELS
    }


def tables():
    return {model: {row["id"]: row for row in model.objects.values()} for model in MODELS}


def change_everything(editor):
    layout = editor.layout
    layout["outline_m"][2] = [45, 25]
    layout["ceiling_m"] = 9
    layout["zones"] = [{"name": "Safe", "kind": "cabinet", "outline_m": [[1, 1], [2, 1], [2, 2]]}]
    layout["walls"][0]["height_m"] = 2
    layout["racks"][0] |= {"name": "Q", "y_m": 12, "bays": 3, "levels": 3}
    layout["racks"].append({"name": "S", "x_m": 20, "y_m": 5, "bays": 2})
    layout["floor_slots"] = [{"name": "F2", "x_m": 3, "y_m": 8}]
    layout["installations"][0]["name"] = "Roof"
    editor.beacons[0]["x_m"] = 1
    del editor.beacons[1]
    new = {
        "name": "Yard",
        "filter": "position",
        "beacons": [{"name": "B", "x_m": 1, "y_m": 1, "z_m": 3}],
    }
    layout["installations"].append(new)


def test_edits_stay_a_draft_until_they_are_published(hall, editor):
    before, entries = tables(), AuditEntry.objects.count()
    change_everything(editor)
    assert (editor.save(), editor.problems) == (200, [])
    assert {"Deletes 2 rack slots", "Renames 6 rack slots", "Moves 1 beacon"} <= {*editor.changes}
    assert (tables(), AuditEntry.objects.count()) == (before, entries)
    assert Editor(hall, "bob").layout["ceiling_m"] == 9
    assert editor.post("discard") == 200
    assert (editor.layout["ceiling_m"], editor.revision, tables()) == (8, 0, before)


def test_publishing_is_audited_as_one_step_and_the_trail_verifies(hall, editor):
    last = AuditEntry.objects.aggregate(last=Max("sequence"))["last"]
    change_everything(editor)
    assert editor.publish(reason="New aisle") == 200
    assert (editor.revision, editor.changes) == (0, [])
    entries = list(AuditEntry.objects.filter(sequence__gt=last).order_by("sequence"))
    assert {(e.actor, e.reason, e.time) for e in entries} == {("ada", "New aisle", entries[0].time)}
    assert entries[-1].action == "layout.published"
    assert "Changes the ceiling height from 8 m to 9 m" in json.loads(entries[-1].after)["changes"]
    stored = {(m._meta.model_name, pk): v for m, each in rows().items() for pk, v in each.items()}
    for entry in entries[:-1]:
        assert json.loads(entry.after or "null") == stored.get((entry.object_type, entry.object_id))
    assert not verify().problem


def test_published_rows_are_as_saving_each_would_leave_them(editor):
    change_everything(editor)
    editor.publish()
    entries = AuditEntry.objects.count()
    for model in MODELS:
        for row in model.objects.all():
            row.save()
    assert AuditEntry.objects.count() == entries
    names = [f"Q-0{bay}-{level}" for bay in "123" for level in "123"]
    assert {slot.name for slot in Slot.objects.all()} == {*names, "S-01-1", "S-02-1", "F2"}


def test_history_keeps_the_layout_that_held_at_its_time(hall, editor):
    old, then = tables(), timezone.now()
    change_everything(editor)
    editor.publish()
    assert tables() != old
    assert (remembered(hall, then), remembered(hall, timezone.now())) == (old, tables())
    scenes = [scene_at(Moment(hall.pk, when))["layout"] for when in (then, timezone.now())]
    assert [[rack["name"] for rack in scene["racks"]] for scene in scenes] == [["R"], ["Q", "S"]]


def test_a_failure_at_the_last_step_publishes_nothing(hall, editor, monkeypatch):
    before, entries = tables(), AuditEntry.objects.count()
    change_everything(editor)
    with monkeypatch.context() as patch:
        patch.setattr(publishing.push, "tell", lambda *_: 1 / 0)
        with pytest.raises(ZeroDivisionError):
            editor.publish()
    assert (tables(), AuditEntry.objects.count()) == (before, entries)
    assert editor.post("publish") == 200
    assert hall.zones.get().name == "Safe"


def test_the_running_filter_uses_published_beacons(hall, editor):
    make.bind_tag(make.make_pallet(hall, "P"), "T")
    gateway = make.make_connection(hall.installations.get())
    ranges = [
        {"tag": "T", "beacon": name, "range": math.dist(at, (10, 10, 1))}
        for name, at in make.BEACONS_M.items()
    ]

    def tracked_x_m():
        inbox.receive(gateway, [Chunk(time.time(), json.dumps(ranges).encode())])
        drain.drain(gateway.installation_id)
        return round(Whereabouts.objects.get().x_m)

    assert tracked_x_m() == 10
    editor.layout["outline_m"] = [[0, 0], [50, 0], [50, 20], [0, 20]]
    for beacon in editor.beacons:
        beacon["x_m"] += 3
    editor.save()
    assert tracked_x_m() == 10
    assert editor.publish() == 200
    assert tracked_x_m() == 13


def separations(hall):
    while judge(hall.pk):
        pass
    return hall.alarms.active().filter(kind="separation").count()


def test_a_moved_rack_takes_its_pallets_and_the_running_rules_see_it(hall, editor):
    make.make_pallet(hall, "BASE", "base", at=(35, 3))
    acid = make.make_pallet(hall, "ACID")
    whereabouts.put_in_slot(acid, hall.slots.get(name="R-01-1"))
    editor.layout["racks"][0] |= {"x_m": 33, "y_m": 5}
    editor.save()
    assert separations(hall) == 0
    editor.publish()
    place = Whereabouts.objects.get(pallet=acid)
    assert (place.x_m, place.y_m) == pytest.approx((33.6, 5.65))
    assert separations(hall) == 1


def test_the_running_rules_see_a_partition_come_and_go(hall, editor):
    make.make_pallet(hall, "BASE", "base", at=(18, 8), height_m=1.2)
    make.make_pallet(hall, "ACID", at=(22, 8), height_m=1.2)
    rule = hall.rules.get(plugin="separation", name__icontains="acid")
    edit(rule, plugin="incompatibles")
    assert separations(hall) == 1
    editor.layout["walls"].append(
        {"x1_m": 20, "y1_m": 0, "x2_m": 20, "y2_m": 20, "noncombustible": True}
    )
    editor.publish()
    assert separations(hall) == 0
    editor.layout["walls"].pop()
    editor.publish()
    assert separations(hall) == 1


def test_a_rack_that_once_held_a_pallet_and_an_idle_installation_can_go(hall, editor):
    pallet = make.make_pallet(hall, "P")
    whereabouts.put_in_slot(pallet, hall.slots.get(name="R-01-1"))
    whereabouts.put_at(pallet, 5, 5, 0)
    editor.layout |= {"racks": [], "installations": []}
    assert editor.publish() == 200
    assert ([slot.name for slot in hall.slots.all()], Beacon.objects.count()) == (["F1"], 0)
    assert not verify().problem


def just_before_the_lock(monkeypatch, action):
    class Interrupted(publishing.Publication):
        def __init__(self, *arguments):
            super().__init__(*arguments)
            while waiting:
                waiting.pop()()

    waiting = [action]
    monkeypatch.setattr(publishing, "Publication", Interrupted)


def test_an_edit_that_lands_during_publishing_is_not_overwritten(hall, editor, monkeypatch):
    just_before_the_lock(monkeypatch, lambda: edit(hall.racks.get(), levels=3))
    editor.layout["racks"][0]["x_m"] = 11
    assert editor.publish() == 409
    assert (hall.racks.get().x_m, hall.slots.count()) == (10, 13)


def test_a_slot_that_is_filled_during_publishing_stays(hall, editor, monkeypatch):
    pallet, slot = make.make_pallet(hall, "P"), hall.slots.get(name="F1")
    just_before_the_lock(monkeypatch, lambda: whereabouts.put_in_slot(pallet, slot))
    editor.layout["floor_slots"] = []
    assert editor.publish() == 400
    assert "Floor slot F1 cannot be deleted: it holds pallet P." in editor.error
    assert drafts.published(hall).floor_slots
