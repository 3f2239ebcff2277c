"""Putting a site file to use: as a warehouse's draft, or as a new warehouse."""

from collections.abc import Sequence
from typing import Any

from django.core.exceptions import ValidationError
from django.db import transaction

from tracking.layout import drafts, plans
from tracking.layout.document import Item, Layout, parse_layout
from tracking.layout.site_file import LISTS, Site, name_key
from warehouse.errors import InputError
from warehouse.locks import Lock, hold
from warehouse.models import Audited, User, Vehicle, Warehouse


@transaction.atomic
def replace_draft(warehouse: Warehouse, user: User, site: Site, revision: int) -> None:
    """`revision` is that of the draft which the user agreed to lose, or 0 for none."""
    hold(Lock.AUDIT)  # first in the order of locks: the caller may go on to audited changes
    if revision:
        drafts.discard(warehouse, user, revision)
    if site.raster:
        plans.keep(warehouse, site.raster)
    drafts.save_draft(warehouse, user, _with_ids(site.layout, drafts.published(warehouse)), 0)


@transaction.atomic
def apply_settings(warehouse: Warehouse, site: Site) -> None:
    """Settings and vehicles have no draft. The name stays, and no vehicle is deleted."""
    hold(Lock.AUDIT)
    warehouse = Warehouse.objects.get(pk=warehouse.pk)
    _save(warehouse, site.settings.model_dump(exclude={"name"}, exclude_none=True))
    stored = {name_key(each.name): each for each in warehouse.vehicles.all()}
    for vehicle in site.vehicles:
        row = stored.get(name_key(vehicle.name)) or Vehicle(warehouse=warehouse)
        _save(row, vehicle.model_dump(exclude_none=True) | {"name": row.name or vehicle.name})


@transaction.atomic
def create_warehouse(user: User, site: Site, name: str = "") -> tuple[Warehouse, str]:
    """Also gives the reason why the layout was left as a draft, if it was."""
    warehouse = Warehouse()
    shell = site.layout.model_dump(include={"outline_m", "ceiling_m"})
    settings = site.settings.model_dump(exclude_none=True)
    _save(warehouse, {**shell, **settings, "name": name or site.settings.name})
    apply_settings(warehouse, site)
    replace_draft(warehouse, user, site, 0)
    try:
        with transaction.atomic():
            revision = drafts.open_draft(warehouse).revision
            drafts.publish(warehouse, user, revision, "From a site file")
    except InputError as error:
        return warehouse, str(error)
    return warehouse, ""


def _save(row: Audited, values: dict[str, Any]) -> None:
    for field, value in values.items():
        setattr(row, field, value)
    try:
        row.save()
    except ValidationError as error:
        faults = [
            f"{field}: {' '.join(texts)}".removeprefix("__all__: ")
            for field, texts in error.message_dict.items()
        ]
        subject = f"{type(row).__name__} {row}".strip()
        raise InputError(f"{subject}, {' '.join(faults)}") from error


def _with_ids(layout: Layout, stored: Layout) -> Layout:
    """An item keeps the id of its stored namesake, and so its pallets, connections and history."""
    layout = parse_layout(layout.model_dump())
    for kind in LISTS:
        _match(getattr(layout, kind), getattr(stored, kind))
    beacons = {each.id: each.beacons for each in stored.installations}
    for installation in layout.installations:
        _match(installation.beacons, beacons.get(installation.id, []))
    return layout


def _match(items: Sequence[Item], stored: Sequence[Item]) -> None:
    """Equal items pair first, since walls may share a name or have none."""
    taken: set[int | None] = set()
    for key_of in (_whole, _name):
        free: dict[str, list[int | None]] = {}
        for each in reversed(stored):
            if each.id not in taken and (key := key_of(each)):
                free.setdefault(key, []).append(each.id)
        for item in items:
            if item.id is None and (ids := free.get(key_of(item))):
                item.id = ids.pop()
                taken.add(item.id)


def _whole(item: Item) -> str:
    return item.model_dump_json(exclude={"id"})


def _name(item: Item) -> str:
    return name_key(item.name)
