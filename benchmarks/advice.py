"""Put-away advice for a delivery, from the database, in a simulated hall of 10,000 pallets."""

import math
import os
import random
import statistics
import tempfile
import time
from collections.abc import Callable
from typing import Any

import django

from benchmarks import Figures

PALLETS, ROWS, BAYS, LEVELS = 10_000, 40, 80, 4
ROUNDS = 9
DOOR_M = (48.0, 60.0)


def run() -> Figures:
    with tempfile.TemporaryDirectory() as folder:
        os.environ |= {"PALLETWATCH_DATA": folder, "DJANGO_SETTINGS_MODULE": "palletwatch.settings"}
        for name in "DATABASE_URL", "REDIS_URL":
            os.environ.pop(name, None)
        django.setup()
        return _measure()


def _measure() -> Figures:
    from django.core.management import call_command

    from compliance.advice import Placing, delivery, inquire
    from warehouse import whereabouts
    from warehouse.models import Pallet, PalletLine

    call_command("migrate", verbosity=0)
    hall, materials, free = _stock()

    def coming(code: str, hazard: str) -> Any:
        line = PalletLine(material=materials[hazard], container_count=4, container_size=55)
        line.unit = "gal"
        return delivery(Pallet(code=code), [line])

    acid, mover = coming("NEW", "acid"), hall.pallets.last()
    promised = [Placing(coming(f"T{n}", "acid"), slot.pk) for n, slot in enumerate(free[-20:])]

    def nearest(tentative: list[Placing]) -> Any:
        with inquire(hall.pk, acid, tentative) as inquiry:
            return inquiry.nearest(5, DOOR_M)

    def one_slot() -> None:
        with inquire(hall.pk, acid) as inquiry:
            inquiry.in_slot(free[0].pk)

    def median_ms(work: Callable[[], object]) -> float:
        times_s = []
        for turn in range(ROUNDS):
            whereabouts.put_in_slot(mover, free[-30 - turn])  # something to catch up with
            start_s = time.process_time()
            work()
            times_s.append(time.process_time() - start_s)
        return 1000 * statistics.median(times_s)

    start_s = time.process_time()
    first_m = nearest([])[0].distance_m
    return {
        "first_question_s": time.process_time() - start_s,
        "free_slots_refused_first": sum(_from_door_m(slot) < first_m - 1e-6 for slot in free),
        "one_slot_ms": median_ms(one_slot),
        "nearest_five_ms": median_ms(lambda: nearest([])),
        "nearest_five_with_20_tentative_ms": median_ms(lambda: nearest(promised)),
    }


def _from_door_m(slot: Any) -> float:
    return math.dist((slot.x_m, slot.y_m), DOOR_M)


def _stock() -> tuple[Any, dict[str, Any], list[Any]]:
    """Bases stand around the door, so that the free slots there are forbidden to an acid."""
    from django.db.models import QuerySet
    from django.utils import timezone

    from warehouse import models as m

    def store(rows: list[Any]) -> list[Any]:  # a throwaway database needs no audit trail
        return QuerySet(type(rows[0])).bulk_create(rows)

    hall: Any = m.Warehouse.objects.create(
        name="Hall", outline_m=[[0, 0], [96, 0], [96, 120], [0, 120]]
    )
    limit = hall.rules.get(plugin="quantity")
    limit.settings["limit"] = 10**7
    limit.save()
    materials = {
        hazard: m.Material.objects.create(name=hazard, state="liquid", hazards=[hazard])
        for hazard in ("acid", "base", "flammable")
    }
    spots = [(1.2 * b, 3.0 * r, k) for r in range(ROWS) for b in range(BAYS) for k in range(LEVELS)]
    slots = store(
        [
            m.Slot(warehouse=hall, name=f"S{n}", x_m=x, y_m=y, z_m=1.6 * k, heading_deg=90)
            for n, (x, y, k) in enumerate(spots)
        ]
    )
    random.Random(0).shuffle(slots)
    taken, free = slots[:PALLETS], sorted(slots[PALLETS:], key=_from_door_m)
    pallets = store([m.Pallet(warehouse=hall, code=f"P{n:05}") for n in range(PALLETS)])
    lines, places = [], []
    for n, (pallet, slot) in enumerate(zip(pallets, taken, strict=True)):
        away_m = _from_door_m(slot)
        hazard = "base" if away_m < 18 else "acid" if away_m > 27 and n % 3 == 0 else "flammable"
        material = materials[hazard]
        lines.append(m.PalletLine(pallet=pallet, material=material, quantity=220, unit="gal"))
        place = {name: getattr(slot, name) for name in ("x_m", "y_m", "z_m", "heading_deg")}
        place |= {"source": "slot", "radius95_m": 0.1, "observed_at": timezone.now()}
        places.append(m.Whereabouts(warehouse=hall, pallet=pallet, slot=slot, **place))
    store(lines)
    store(places)
    return hall, materials, free
