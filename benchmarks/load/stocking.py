"""Writes the scene into a stack's database. It runs in a process that has Django set up."""

import time
from datetime import UTC, datetime
from typing import Any

from django.conf import settings
from django.db import connection, transaction
from django.db.models import QuerySet
from django.test import Client

from benchmarks.load import scene as plan
from benchmarks.load.scene import Scene
from benchmarks.load.traffic import GATEWAYS_PER_HALF
from hardware.models import Connection
from tracking.handling.stillness import REST_FIXES, Stay
from tracking.models import Beacon, Installation, Tag, TagBinding, TagStay
from warehouse import feed, tokens, whereabouts
from warehouse import models as m
from warehouse.catalogue import add_starter_materials


def stock(scene: Scene, stale_after_s: float) -> dict[str, Any]:
    """Returns the warehouse's id, an officer's cookie, and each gateway's connection and token."""
    with transaction.atomic():
        add_starter_materials()
        length_m, depth_m = scene.size_m
        hall = m.Warehouse.objects.create(
            name="Distribution centre",
            outline_m=[[0, 0], [length_m, 0], [length_m, depth_m], [0, depth_m]],
            ceiling_m=plan.BEACON_HEIGHT_M + 1,
            on_delay_s=0,
            stale_after_s=stale_after_s,
        )
        user = m.User.objects.create_superuser("officer")
        gateways = [each for half in range(plan.HALVES) for each in _wire(scene, hall, user, half)]
        _fill(scene, hall)
        feed.publish_edit(hall.pk)
    with connection.cursor() as cursor:
        cursor.execute("ANALYZE")
    browser = Client()
    browser.force_login(user)
    name = settings.SESSION_COOKIE_NAME
    cookie = f"{name}={browser.cookies[name].value}"
    return {"warehouse": hall.pk, "cookie": cookie, "gateways": gateways}


def _wire(scene: Scene, hall: m.Warehouse, user: m.User, half: int) -> list[tuple[int, str]]:
    installation = Installation.objects.create(
        warehouse=hall, name=f"Half {half}", tag_height_m=plan.TAG_HEIGHT_M
    )
    _store(
        [
            Beacon(installation=installation, name=f"B{row}", x_m=x_m, y_m=y_m, z_m=z_m)
            for row, (x_m, y_m, z_m) in enumerate(scene.beacons_m[half].tolist())
        ]
    )
    gateways = []
    for n in range(GATEWAYS_PER_HALF):
        link = Connection.objects.create(
            installation=installation, name=f"Gateway {half}.{n}", driver="json", transport="http"
        )
        token = m.ApiToken(user=user, name=link.name, scope="ingest", connection_id=link.pk)
        gateways.append((link.pk, tokens.issue(token)))
    return gateways


def _fill(scene: Scene, hall: m.Warehouse) -> None:
    """As after an hour's running: every stored pallet has a place, and its tag is at rest."""
    since_s = time.time() - 3600
    since = datetime.fromtimestamp(since_s, UTC)
    contents = {f"P{tag}": name for tag in range(scene.tags) if (name := scene.material_of(tag))}
    contents |= {f"X{half}": plan.TARGETED for half in range(plan.HALVES)}
    pallets = {p.code: p for p in _store([m.Pallet(warehouse=hall, code=c) for c in contents])}
    materials = m.Material.objects.in_bulk(field_name="name")
    _store([_line(pallets[code], materials[name]) for code, name in contents.items()])

    tags = _store([Tag(warehouse=hall, name=f"T{tag}") for tag in range(scene.tags)])
    bindings, places, stays = [], [], []
    for tag, (x_m, y_m, z_m) in enumerate(scene.pallets_m.tolist()):
        pk = pallets[f"P{tag}"].pk
        bindings.append(TagBinding(tag_id=tags[tag].pk, pallet_id=pk, start=since))
        place = {"x_m": x_m, "y_m": y_m, "z_m": 0, "radius95_m": 0, "observed_at": since}
        places.append(m.Whereabouts(warehouse=hall, pallet_id=pk, source="entered", **place))
        stay = Stay(since_s, x_m, y_m, z_m, 0.3, REST_FIXES, is_at_rest=True)
        stays.append(TagStay(pallet_id=pk, state=stay.packed()))
    for tag in range(scene.pallets, scene.tags):
        vehicle = hall.vehicles.create(name=f"V{tag}", load_offset_m=plan.LOAD_OFFSET_M)
        bindings.append(TagBinding(tag=tags[tag], vehicle=vehicle, start=since))
        if load := pallets.get(f"P{tag}"):
            place = {"source": "vehicle", "carrier": vehicle, "observed_at": since}
            places.append(m.Whereabouts(warehouse=hall, pallet=load, **place))
    for rows in bindings, places, stays:
        _store(rows)
    for half in range(plan.HALVES):
        whereabouts.put_at(pallets[f"X{half}"], *scene.target_m(half))


def _line(pallet: m.Pallet, material: m.Material) -> m.PalletLine:
    count, size, unit = (4, 55, "gal") if material.state == "liquid" else (40, 25, "kg")
    return m.PalletLine(
        pallet=pallet, material=material, container_count=count, container_size=size, unit=unit
    )


def _store(rows: list[Any]) -> list[Any]:
    """Past the audit trail, which a throwaway site's first stock does not need."""
    return QuerySet(type(rows[0])).bulk_create(rows, batch_size=2000)
