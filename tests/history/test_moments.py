"""What is rebuilt, against snapshots of the real tables."""

import math
import random
from contextlib import suppress

import pytest
from django.db import transaction

from compliance import services
from compliance.history import alarms_at
from compliance.judge import judge
from compliance.models import Rule
from palletwatch.live import layout, loads
from palletwatch.replay.scenes import scene_at
from tests import factories as make
from tracking.models import Beacon
from warehouse import whereabouts
from warehouse.history import Moment, places_at, stock_at
from warehouse.models import Material, Pallet, PalletLine, Rack, Slot, Vehicle, Wall, Zone
from warehouse.pages.visit import REFUSALS
from warehouse.whereabouts.sightings import HISTORY_STEP_M

MODELS = [Zone, Wall, Rack, Slot, Vehicle, Beacon, Material, Pallet, PalletLine, Rule]
HAZARDS = ["acid", "base", "toxic", "oxidizer"]


def see(hall, clock, thing, x_m, y_m=5):
    ids = (thing.pk, None) if isinstance(thing, Pallet) else (None, thing.pk)
    sighting = whereabouts.Sighting(clock.now().timestamp(), *ids, x_m, y_m, 0, 0, 0, 0.2)
    whereabouts.record_sightings(hall.pk, [sighting])


def random_edit(hall, clock, dice, name):
    def any_of(model):
        return dice.choice(list(model.objects.order_by("pk")))

    def edit(thing, **values):
        for field, value in values.items():
            setattr(thing, field, value)
        thing.save()

    def hear_some():
        for thing in [*hall.pallets.all()[:3], *hall.vehicles.all()]:
            if dice.random() < 0.7:
                see(hall, clock, thing, thing.pk % 30 + dice.choice([0, 0.1, 0.2, 3]))

    x_m, y_m, user = dice.uniform(2, 30), dice.uniform(2, 15), hall.memberships.get().user
    corner = [[0, 0], [x_m, 0], [x_m, y_m]]
    edits = [
        *[lambda: make.make_pallet(hall, name, dice.choice(HAZARDS), at=(x_m, y_m))] * 2,
        lambda: hall.zones.create(name=f'{name} "(#1)', outline_m=corner),
        lambda: hall.walls.create(x1_m=0, y1_m=0, x2_m=x_m, y2_m=y_m),
        lambda: hall.racks.create(name=name, x_m=x_m, y_m=y_m, bays=2),
        lambda: hall.slots.create(name=name, x_m=x_m, y_m=y_m),
        lambda: hall.vehicles.create(name=name),
        lambda: any_of(Pallet).lines.create(material=any_of(Material), quantity=7, unit="kg"),
        lambda: edit(hall, stale_after_s=dice.choice([20, 60, 200])),
        lambda: edit(any_of(Zone), outline_m=corner),
        lambda: edit(any_of(Rack), x_m=x_m, bays=dice.randint(1, 3)),
        lambda: edit(any_of(Beacon), x_m=x_m),
        lambda: edit(any_of(Rule), name=name, enabled=dice.random() < 0.8),
        lambda: edit(any_of(Material), name=f"{name} (#7)", hazards=[dice.choice(HAZARDS)]),
        lambda: edit(any_of(Pallet), code=name, length_m=1.5),
        lambda: edit(any_of(Pallet), departed_at=dice.choice([None, clock.now()])),
        lambda: edit(any_of(PalletLine), quantity=dice.randint(1, 500)),
        lambda: whereabouts.put_in_slot(any_of(Pallet), any_of(Slot)),
        lambda: whereabouts.put_on_vehicle(any_of(Pallet), any_of(Vehicle)),
        lambda: whereabouts.forget(any_of(Pallet)),
        lambda: services.acknowledge(dice.choice(list(hall.alarms.active())), user, name),
        *[lambda: any_of(dice.choice([*MODELS, Pallet, Pallet, Vehicle])).delete()] * 4,
        *[hear_some] * 8,
    ]
    with suppress(IndexError, *REFUSALS), transaction.atomic():  # nothing to choose, or refused
        dice.choice(edits)()


def fields_of(things):
    def kept(value):  # the trail keeps times to the millisecond
        return value.replace(microsecond=0) if hasattr(value, "microsecond") else value

    return {
        thing.pk: [kept(getattr(thing, field.attname)) for field in thing._meta.concrete_fields]
        for thing in things
    }


def by_id(value):
    if isinstance(value, list) and value and isinstance(value[0], dict):
        return sorted(value, key=lambda each: each["id"])
    return value


@pytest.mark.parametrize("seed", [1, 2])
def test_every_moment_matches_the_tables_as_they_were(clock, seed):
    dice, hall, snapshots = random.Random(seed), make.make_warehouse(), []
    make.make_installation(hall)
    make.make_user("olga", hall, "officer")
    for step in range(160):
        random_edit(hall, clock, dice, f"N{step}")
        if step % 4 == 0:
            judge(hall.pk)
        clock.wait(seconds=dice.choice([1, 5, 30]))
        if step % 4:
            continue
        hall.refresh_from_db()
        places = {
            (row.pallet_id, row.vehicle_id): (row, row.is_stale)
            for row in hall.whereabouts.exclude(x_m=None)
        }
        tables = {model: fields_of(model.objects.all()) for model in MODELS}
        alarms = {alarm.pk: (alarm.state, alarm.comment) for alarm in hall.alarms.active()}
        live = layout.describe(hall), loads.pallets(hall.pk)
        snapshots.append((clock.now(), tables, places, alarms, live))

    for time, tables, places, alarms, (live_layout, live_pallets) in snapshots:
        moment = Moment(hall.pk, time)
        assert {model: fields_of(moment.things(model).values()) for model in MODELS} == tables
        past = {a.id: (a.values["state"], a.values["comment"]) for a in alarms_at(moment)}
        assert past == alarms
        scene = scene_at(moment)
        assert by_id(scene["pallets"]) == by_id(live_pallets)
        for name, part in scene["layout"].items():
            assert by_id(part) == by_id(live_layout[name])
        found = {(pk, None): p for pk, p in places_at(moment, "pallet", tables[Pallet]).items()}
        found |= {(None, pk): p for pk, p in places_at(moment, "vehicle", tables[Vehicle]).items()}
        assert found.keys() == places.keys()
        for key, (row, was_silent) in places.items():
            entry, observed_at, is_silent = found[key]
            assert (entry.source, is_silent) == (row.source, was_silent)
            off_m = math.dist((entry.x_m, entry.y_m), (row.x_m, row.y_m))
            assert off_m < HISTORY_STEP_M if row.is_measured else off_m == 0
            assert not was_silent or observed_at == row.observed_at

    tracked = [each for s in snapshots for each in s[2].values() if each[0].is_measured]
    assert {was_silent for _, was_silent in tracked} == {True, False}
    assert any(s[3] for s in snapshots)
    assert any(s[1][Pallet].keys() - snapshots[-1][1][Pallet].keys() for s in snapshots)


def test_a_standing_tag_is_silent_only_while_it_was_not_heard(clock):
    hall = make.make_warehouse(stale_after_s=60)
    pallet, start = make.make_pallet(hall, "P1"), clock.now()
    for wait_s in (0, 50, 50, 50, 300, 50):
        clock.wait(seconds=wait_s)
        see(hall, clock, pallet, 5)
    pk, minute = pallet.pk, (clock.time - start) / 500 * 60
    clock.wait(seconds=200)
    pallet.delete()
    places = [places_at(Moment(hall.pk, start + n * minute), "pallet", [pk]) for n in range(1, 13)]
    silent = [n for n, place in enumerate(places, 1) if place and place[pk].is_silent]
    assert (silent, places[-1]) == ([4, 5, 6, 7, 10, 11], {})


def test_another_warehouses_stock_stays_out(clock):
    hall, other = make.make_warehouse(), make.make_warehouse("Other")
    make.make_pallet(hall, "OURS")
    make.make_pallet(other, "THEIRS")
    pallets = stock_at(Moment(hall.pk, clock.now())).pallets
    assert [pallet.code for pallet in pallets.values()] == ["OURS"]
