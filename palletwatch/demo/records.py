"""Entering the demo's warehouse in the database, as its administrator would have."""

import json
from collections.abc import Iterable, Sequence
from decimal import Decimal

import numpy as np
from django.db import connection, transaction

from hardware.contract import drivers
from hardware.models import Connection
from palletwatch.demo import floor
from palletwatch.demo.catalogue import Product
from palletwatch.demo.choices import DEFAULT, FILTERS
from palletwatch.demo.forklift import LOAD_OFFSET_M, TAG_HEIGHT_M
from palletwatch.demo.rigs import Link, Rig
from palletwatch.demo.scenario import Scenario
from palletwatch.demo.stock import Load
from tracking.models import Beacon, FilterState, Installation, Tag, TagBinding
from warehouse import models, whereabouts
from warehouse.audit.context import attributed
from warehouse.audit.trail import record
from warehouse.errors import InputError

# The trail cannot be edited, so this entry marks a demo's database whatever else was changed.
_MARK = "demo.created"
_HARDWARE_MARK = "demo.hardware"


def refuse_real_data() -> None:
    """Call it before migrating, so that a real database is left exactly as it was."""
    if models.AuditEntry._meta.db_table not in connection.introspection.table_names():
        return
    owned = (models.User, models.Warehouse, models.Material)
    if connection_ids() is None and any(model.objects.exists() for model in owned):
        raise InputError(
            f"{connection.settings_dict['NAME']} holds real data, to which the demo will not add. "
            "Unset PALLETWATCH_DATA, or set it to an empty folder."
        )


def connection_ids() -> dict[str, int] | None:
    """The id of each link's connection; None if the demo has not been set up."""
    mark = models.AuditEntry.objects.filter(action=_MARK).values_list("after", flat=True).first()
    return json.loads(mark) if mark else None


def hardware_for(wanted: str | None) -> str:
    """A demo stays on the hardware with which it was set up."""
    if connection_ids() is None:
        return wanted or DEFAULT
    mark = models.AuditEntry.objects.filter(action=_HARDWARE_MARK).first()
    kept = json.loads(mark.after)["hardware"] if mark else DEFAULT
    if wanted not in (None, kept):
        raise InputError(
            f"This data folder holds the {kept} demo, so it cannot run on {wanted}. "
            "Unset PALLETWATCH_DATA, or set it to an empty folder."
        )
    return kept


def connection_for(link: Link) -> int:
    """For a link that a demo set up by an earlier version lacks. It is 0 if nothing can hold it."""
    if found := Connection.objects.filter(driver=link.driver).first():
        return found.pk
    installation = Installation.objects.order_by("pk").first()
    return _connections(installation, [link])[link.name] if installation else 0


def forget_tracks(connections: Iterable[int]) -> None:
    """As if every tag had been switched on afresh."""
    FilterState.objects.filter(installation__connections__in=list(connections)).delete()


@transaction.atomic
def create(scenario: Scenario, rig: Rig, links: Sequence[Link]) -> dict[str, int]:
    """Returns what `connection_ids` will."""
    with attributed(route="command", reason="Simulated, model-labelled demo data"):
        warehouse = _building()
        if rig.alarm_delay_s:
            warehouse.on_delay_s = rig.alarm_delay_s
            warehouse.save()
        _stock(warehouse, scenario.loads)
        for forklift in scenario.forklifts:
            vehicle = warehouse.vehicles.create(name=forklift.name, load_offset_m=LOAD_OFFSET_M)
            tag = Tag.objects.create(warehouse=warehouse, name=forklift.tag)
            TagBinding.objects.create(tag=tag, vehicle=vehicle)
        ids = _connections(_installation(warehouse, scenario, rig), links)
        record(_HARDWARE_MARK, warehouse, warehouse.pk, after={"hardware": rig.driver})
        record(_MARK, warehouse, warehouse.pk, after=ids)
    return ids


def _building() -> models.Warehouse:
    warehouse = models.Warehouse.objects.create(
        name="Demo warehouse (simulated)",
        outline_m=_rectangle_m(0, 0, floor.LENGTH_M, floor.WIDTH_M),
        ceiling_m=floor.CEILING_M,
        units="us",
        time_zone="America/Chicago",
    )
    kinds = models.Zone.Kind
    for name, outline_m in floor.CONTROL_AREAS_M.items():
        warehouse.zones.create(name=name, kind=kinds.CONTROL_AREA, outline_m=outline_m)
    for x1_m, y1_m, x2_m, y2_m in floor.WALLS_M:
        warehouse.walls.create(name="Fire barrier", x1_m=x1_m, y1_m=y1_m, x2_m=x2_m, y2_m=y2_m)
    for area in floor.AREAS:
        kind = kinds.STORAGE if area.racks else kinds.STAGING
        warehouse.zones.create(name=area.name, kind=kind, outline_m=_rectangle_m(*area.bounds_m))
        for rack in area.racks:
            warehouse.racks.create(
                **rack._asdict(),
                heading_deg=90.0,
                bays=floor.BAYS,
                bay_width_m=floor.BAY_WIDTH_M,
                depth_m=floor.RACK_DEPTH_M,
                level_height_m=floor.LEVEL_HEIGHT_M,
            )
    for spot in floor.floor_spots():
        warehouse.slots.create(
            name=spot.name, x_m=spot.x_m, y_m=spot.y_m, width_m=floor.BAY_WIDTH_M, heading_deg=90.0
        )
    return warehouse


def _stock(warehouse: models.Warehouse, loads: Sequence[Load]) -> None:
    slots = {slot.name: slot for slot in warehouse.slots.all()}
    materials = {product: _material(product) for area in floor.AREAS for product in area.products}
    for load in loads:
        packing = load.product.packing
        pallet = warehouse.pallets.create(code=load.sscc, width_m=packing.width_m)
        pallet.lines.create(
            material=materials[load.product],
            container_count=packing.containers,
            container_size=Decimal(packing.size),
            unit=packing.unit,
        )
        whereabouts.put_in_slot(pallet, slots[load.spot.name])
        if load.tag:
            tag = Tag.objects.create(warehouse=warehouse, name=load.tag)
            TagBinding.objects.create(tag=tag, pallet=pallet)


def _material(product: Product) -> models.Material:
    return models.Material.objects.create(
        name=product.name,
        cas=product.cas,
        un_number=product.un_number,
        state=product.state,
        density_kg_per_l=Decimal(product.density_kg_per_l),
        hazards=list(product.hazards),
        harmless=not product.hazards,
    )


def _installation(warehouse: models.Warehouse, scenario: Scenario, rig: Rig) -> Installation:
    installation = Installation(
        warehouse=warehouse,
        name=rig.installation,
        tag_height_m=TAG_HEIGHT_M,
        filter=FILTERS[rig.driver],
        settings=rig.filter_settings,
    )
    if rig.needs_start:
        places_m = [scenario.tag_place_m(load) for load in scenario.loads if load.tag]
        places_m += [forklift.place_m for forklift in scenario.forklifts]
        installation.start_x_m, installation.start_y_m, _ = np.mean(places_m, axis=0).tolist()
    installation.save()
    for beacon in rig.beacons:
        Beacon.objects.create(installation=installation, **beacon._asdict())
    survey = [[x, y, rig.beacons[row].name, dbm] for x, y, row, dbm in rig.survey().tolist()]
    if survey:
        installation.surveys.create(name="Simulated survey", samples=survey)
    if calibration := list(map(list, rig.calibration().tolist())):
        installation.calibrations.create(name="Simulated calibration", samples=calibration)
    return installation


def _connections(installation: Installation, links: Sequence[Link]) -> dict[str, int]:
    """Their transport is one for which the server opens no port and calls no broker."""
    return {
        link.name: Connection.objects.create(
            installation=installation,
            name=link.name,
            driver=link.driver,
            transport="http" if "http" in drivers.get(link.driver).transports else "gateway",
            tag=installation.warehouse.tags.filter(name=link.own_tag).first(),
        ).pk
        for link in links
    }


def _rectangle_m(west: float, south: float, east: float, north: float) -> list[list[float]]:
    return [[west, south], [east, south], [east, north], [west, north]]
