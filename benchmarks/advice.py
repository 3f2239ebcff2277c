"""The put-away question through the API, in a simulated hall of 10,000 pallets."""

import math
import random
import statistics
import time
from typing import Any

from benchmarks import Figures
from benchmarks._scratch import scratch_site

PALLETS, ROWS, BAYS, LEVELS = 10_000, 40, 80, 4
ROUNDS, RESERVED = 9, 20
DOOR_M = (48.0, 60.0)


def run() -> Figures:
    with scratch_site():
        return _measure()


def _measure() -> Figures:
    from compliance import rulebook

    hall, free = _stock()
    asker = _Asker(hall, free)
    figures: Figures = {f"baseline_{name}": value for name, value in asker.figures().items()}
    rulebook.change_pack(hall, "ifc", "add")
    rulebook.change_pack(hall, "baseline", "remove")
    # The hall is one control area and far over its limits, so the answer is "nowhere".
    figures |= {f"ifc_full_{name}": value for name, value in asker.figures().items()}
    hall.rules.get(plugin="allowable").delete()
    return figures | {f"ifc_pairs_{name}": value for name, value in asker.figures().items()}


class _Asker:
    """Each question names a slot at the door and asks for five others."""

    def __init__(self, hall: Any, free: list[Any]) -> None:
        from django.test import Client

        from warehouse import tokens
        from warehouse.models import ApiToken, User

        user = User.objects.create_superuser("wms")
        secret = tokens.issue(ApiToken(user=user, name="WMS", scope="write"))
        self._client = Client(headers={"Authorization": f"Bearer {secret}", "Host": "localhost"})
        self._hall, self._free, self._turn = hall, free, 0

    def figures(self) -> dict[str, float]:
        line = {"material": "acid", "container_count": 4, "container_size": "55", "unit": "gal"}
        coming = {"pallet": "NEW", "lines": [line], "near_m": DOOR_M}
        question = coming | {"slot": self._free[0].name}
        stored = self._hall.pallets.filter(lines__material__name="acid").first()
        start_s = time.process_time()
        nearest = self._post("put-away", question)["nearest"]
        first_s = time.process_time() - start_s
        reach_m = nearest[0]["distance_m"] - 1e-3 if nearest else math.inf
        figures = {
            "first_question_s": first_s,
            "free_slots_refused": sum(_from_door_m(slot) < reach_m for slot in self._free),
            "delivery_ms": self._median_ms("put-away", question),
            "pallet_ms": self._median_ms(
                "put-away", {"pallet": stored.code, "slot": question["slot"]}
            ),
        }
        if nearest:
            for n in range(RESERVED):
                assert self._post("reservations", coming | {"pallet": f"T{n}"})["reservation"]
            figures["reserve_among_20_ms"] = self._median_ms("reservations", coming)
            self._hall.reservations.all().delete()
        return figures

    def _post(self, route: str, body: dict[str, Any]) -> Any:
        path = f"/api/v1/warehouses/{self._hall.pk}/{route}/"
        response = self._client.post(path, body, content_type="application/json")
        assert response.status_code in (200, 201), response.content
        return response.json()

    def _median_ms(self, route: str, body: dict[str, Any]) -> float:
        from warehouse import whereabouts

        mover = self._hall.pallets.filter(lines__material__name="flammable").last()
        times_s = []
        for _ in range(ROUNDS):
            self._turn += 1
            whereabouts.put_in_slot(mover, self._free[-self._turn])  # something to catch up with
            start_s = time.process_time()
            self._post(route, body)
            times_s.append(time.process_time() - start_s)
        return 1000 * statistics.median(times_s)


def _from_door_m(slot: Any) -> float:
    return math.dist((slot.x_m, slot.y_m), DOOR_M)


def _stock() -> tuple[Any, list[Any]]:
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
    return hall, free
