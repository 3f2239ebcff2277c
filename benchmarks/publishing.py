"""How long publishing a layout of 10,000 slots keeps alarms waiting."""

import time

from benchmarks import Figures
from benchmarks._scratch import scratch_site

RACKS, BAYS, LEVELS = 50, 50, 4
OCCUPIED_EVERY = 10


def run() -> Figures:
    with scratch_site():
        return measure()


def measure() -> Figures:
    from unittest.mock import patch

    from django.db import transaction

    from tracking.layout import document, drafts
    from warehouse import models, whereabouts
    from warehouse.locks import Lock, hold

    outline_m = [[0, 0], [300, 0], [300, 300], [0, 300]]
    hall = models.Warehouse.objects.create(name="Hall", outline_m=outline_m)
    user = models.User.objects.create(username="root", password="!")
    figures: Figures = {}

    def publish(label: str, layout: document.Layout) -> None:
        def timed_hold(lock: Lock, key: int = 0) -> None:
            hold(lock, key)
            if lock is Lock.AUDIT:
                start_s, start_cpu_s = time.perf_counter(), time.process_time()
                transaction.on_commit(
                    lambda: figures.update(
                        {
                            f"{label}: under the lock, s": time.perf_counter() - start_s,
                            f"{label}: under the lock, processor s": time.process_time()
                            - start_cpu_s,
                        }
                    )
                )

        revision = drafts.save_draft(hall, user, layout, 0).revision
        with patch.object(drafts, "hold", timed_hold):
            drafts.publish(hall, user, revision)

    layout = drafts.published(hall)
    layout.racks = [
        document.Rack(name=f"R{n}", x_m=1, y_m=1 + 4 * n, bays=BAYS, levels=LEVELS)
        for n in range(RACKS)
    ]
    publish("all new", layout)
    assert hall.slots.count() == RACKS * BAYS * LEVELS
    with transaction.atomic():
        for slot in list(hall.slots.all())[::OCCUPIED_EVERY]:
            whereabouts.put_in_slot(hall.pallets.create(code=f"P{slot.pk}"), slot)
    for label, count in (("one rack moved", 1), ("all moved", RACKS)):
        layout = drafts.published(hall)
        for rack in layout.racks[:count]:
            rack.x_m += 1
        publish(label, layout)
    return figures
