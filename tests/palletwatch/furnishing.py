"""A warehouse with one of everything, built once for a file of tests."""

from contextlib import contextmanager
from datetime import date

from django.db import transaction

from compliance.judge import judge
from hardware.models import RejectCount, Stranger
from tests import factories as make
from tests.tracking.planning.studies import make_study
from tracking.models import Calibration, Survey
from warehouse import models, outbox, whereabouts
from warehouse.models import AuditEntry

MARKUP = "<i>x"


@contextmanager
def undone():
    with transaction.atomic():
        yield
        transaction.set_rollback(True)


def stock(hall, n):
    """One of everything, with markup wherever a name allows it."""
    name, own = f"{MARKUP}{n}", {"warehouse": hall}
    rack = models.Rack.objects.create(name=name, x_m=1.23456, y_m=2 + 2 * n, bays=2, **own)
    installation = make.make_installation(hall, name, filter="range")
    pallet = make.make_pallet(hall, f"A{name}")
    material = make.make_material("acid", name=f"{MARKUP}shared{n}", density_kg_per_l=1)
    models.PalletLine.objects.create(pallet=pallet, material=material, quantity=1, unit="L")
    whereabouts.put_in_slot(pallet, rack.slots.first())
    make.make_pallet(hall, f"B{name}", "base", at=(4, 2 + 2 * n))
    tag = make.bind_tag(pallet, name)
    link = make.make_connection(installation, name)
    RejectCount.objects.create(
        connection=link, reason=name, sample=name, last_at=tag.bindings.get().start
    )
    user = make.make_user(f"u{n}", hall, full_name=name, password="a long phrase")
    judge(hall.pk)
    outline_m = [[0, 0], [3.33333, 0], [3, 3]]
    to = hall.destinations.create(name=name, recipients="officer@example.com")
    things = [
        *(to, outbox.post(to, outbox.Message("test", name, name))),
        *(hall, rack, installation, pallet, material, tag, tag.bindings.get(), link, user),
        models.Zone.objects.create(name=name, outline_m=outline_m, **own),
        models.Wall.objects.create(name=name, x1_m=0, y1_m=1, x2_m=5.4321, y2_m=1, **own),
        models.Slot.objects.create(name=name, x_m=9, y_m=9, **own),
        Survey.objects.create(installation=installation, name=name, samples=[[1, 2, "A001", -60]]),
        Calibration.objects.create(installation=installation, name=name, samples=[[2, 9, 2.1]]),
        hall.report_schedules.create(name=name, report="hmis"),
        hall.invitations.create(
            full_name=name, invited_by=user, digest=name, expires_at=tag.bindings.get().start
        ),
        hall.kept_reports.create(
            title=name, file_name=name, day=date(2026, 1, 5), made_at=hall.judge_state.judged_at
        ),
        models.Vehicle.objects.create(name=name, **own),
        hall.plan_images.create(sha256=f"{n:a>64}", png=b"", width_px=16, height_px=16),
        hall.jobs.create(title="Study", function="", parameters={}),
        make.make_review(hall, name, pallet=pallet, candidates=[(rack.slots.first(), 0.5)]),
        material.components.create(name=f"{MARKUP}shared{n}", weight_percent=50),
        make.make_exemption(
            hall, make.make_user(f"o{n}", hall, "officer"), material=material, reason=name
        ),
        *(
            Stranger.objects.create(
                installation=installation,
                kind=kind,
                name=f"S{name}",
                first_heard_at=at,
                heard_at=at,
            )
            for kind, at in dict.fromkeys(["tag", "beacon"], tag.bindings.get().start).items()
        ),
        models.HazardClass.objects.create(code=f"own {n}", name=f"{MARKUP}shared{n}"),
        *(user.memberships.get(), installation.beacons.first(), hall.rules.last()),
        *(hall.alarms.first(), AuditEntry.objects.filter(warehouse_id=hall.pk).first()),
    ]
    return {"study": make_study(hall)} | {thing._meta.model_name: thing for thing in things}
