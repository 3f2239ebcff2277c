"""Small, valid objects for tests. Each takes overrides as keywords."""

from datetime import timedelta
from decimal import Decimal

from django.utils import timezone

from compliance import exemptions
from hardware.models import Connection
from tracking.handling.reviews import open_review
from tracking.models import Beacon, Installation, Tag, TagBinding
from warehouse import whereabouts
from warehouse.models import Material, Membership, Pallet, PalletLine, User, Warehouse

OUTLINE_M = [[0, 0], [40, 0], [40, 20], [0, 20]]
BEACONS_M = {"A001": (0, 0, 6), "A002": (40, 0, 6), "A003": (40, 20, 6), "A004": (0, 20, 6)}


def make_warehouse(name="Hall", **values):
    return Warehouse.objects.create(name=name, **{"outline_m": OUTLINE_M, **values})


def make_user(username, warehouse=None, role="viewer", **values):
    user = User.objects.create_user(username, **values)
    if warehouse:
        Membership.objects.create(warehouse=warehouse, user=user, role=role)
    return user


def make_material(hazard, **values):
    values = {"name": f"Some {hazard}", "state": "liquid", "hazards": [hazard], **values}
    return Material.objects.filter(name=values["name"]).first() or Material.objects.create(**values)


def make_pallet(warehouse, code, hazard="acid", gal=220, at=None, **values):
    pallet = Pallet.objects.create(warehouse=warehouse, code=code, **values)
    PalletLine.objects.create(
        pallet=pallet, material=make_material(hazard), quantity=Decimal(gal), unit="gal"
    )
    if at:
        whereabouts.put_at(pallet, *at, heading_deg=0)
    return pallet


def make_exemption(warehouse, approver, **values):
    """Of the first rule, for a day; give `pallets`, `material` or `alarm`."""
    terms = {"reason": "Bunded", "expires_at": timezone.now() + timedelta(days=1)}
    rule = None if "alarm" in values else warehouse.rules.first()
    return exemptions.approve(warehouse, approver, **{**terms, "rule": rule, **values})


def make_review(warehouse, message="Truck put it down.", **values):
    return open_review("two_slots", warehouse.pk, message, occurred_at=timezone.now(), **values)


def make_installation(warehouse, name="Ceiling", **values):
    installation = Installation.objects.create(warehouse=warehouse, name=name, **values)
    for beacon, (x_m, y_m, z_m) in BEACONS_M.items():
        Beacon.objects.create(installation=installation, name=beacon, x_m=x_m, y_m=y_m, z_m=z_m)
    return installation


def make_connection(installation, name="Gateway", driver="json", transport="http", **values):
    return Connection.objects.create(
        installation=installation, name=name, driver=driver, transport=transport, **values
    )


def bind_tag(holder, name, **values):
    """A new tag that has been on this pallet or vehicle for a day."""
    tag = Tag.objects.create(warehouse=holder.warehouse, name=name)
    values = {
        "start": timezone.now() - timedelta(days=1),
        holder._meta.model_name: holder,
        **values,
    }
    TagBinding.objects.create(tag=tag, **values)
    return tag
