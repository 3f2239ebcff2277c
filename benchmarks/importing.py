"""How long the largest inventory import takes, and how long it keeps alarms waiting."""

import time

from benchmarks import Figures
from benchmarks._scratch import scratch_site

_SINGLES = 100


def run() -> Figures:
    with scratch_site():
        return _measure()


def _measure() -> Figures:
    from django.db import transaction

    from warehouse import models, whereabouts
    from warehouse.access import Rights
    from warehouse.importing import Answers, Job
    from warehouse.importing.inventory import InventoryImporter
    from warehouse.importing.job import MAX_ROWS

    outline_m = [[0, 0], [300, 0], [300, 300], [0, 300]]
    hall = models.Warehouse.objects.create(name="Hall", outline_m=outline_m)
    rights = Rights(models.User.objects.create(username="root", password="!", is_superuser=True))
    figures: Figures = {}

    class Timed(InventoryImporter):
        def write(self) -> None:
            start_s, start_cpu_s = time.perf_counter(), time.process_time()
            super().write()
            figures[f"{label}: under the lock, s"] = time.perf_counter() - start_s
            figures[f"{label}: under the lock, processor s"] = time.process_time() - start_cpu_s

    for label, step in (("all new", 0), ("all refilled and moved", 1)):
        rows = (
            f"P{n},M{n % 200},acid,{50 + step},{n % 100 * 2 + step},{n // 100 * 2}"
            for n in range(MAX_ROWS)
        )
        data = "\n".join(["pallet,material,hazards,qty (gal),x (m),y (m)", *rows]).encode()
        start_s = time.process_time()
        plan = Job(Timed, hall, rights, data, "stock.csv").run(Answers())
        figures[f"{label}: in all, processor s"] = time.process_time() - start_s
        assert not plan.problems
        assert hall.whereabouts.count() == MAX_ROWS
    material, start_s = models.Material.objects.get(name="M0"), time.process_time()
    with transaction.atomic():
        for n in range(_SINGLES):
            pallet = hall.pallets.create(code=f"S{n}")
            pallet.lines.create(material=material, quantity=50, unit="gal")
            whereabouts.put_at(pallet, 1, 1, 0)
    scaled_s = (time.process_time() - start_s) * MAX_ROWS / _SINGLES
    return figures | {f"one by one, scaled from {_SINGLES}, processor s": scaled_s}
