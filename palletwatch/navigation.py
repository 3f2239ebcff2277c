"""What every page shows around its content: the menus and the health banner."""

from typing import Any

from django.http import HttpRequest
from django.urls import reverse

from palletwatch import health
from warehouse.access import Rights
from warehouse.models import Role, User, Warehouse
from warehouse.pages.visit import LAST_WAREHOUSE, usual_warehouse

MENUS = {
    "Live map": {"Live map": "live-map"},
    "Alarms": {"Alarms": "alarm-list"},
    "Replay": {"Replay": "replay"},
    "Stock": {
        "Pallets": "pallet-list",
        "Stock events": "stockevent-list",
        "Review queue": "review-list",
        "Where may it go?": "delivery-where",
        "Driver's page": "vehicle-choose",
        "Import a sheet": "inventory-import",
        "Reconcile with the WMS": "reconciliation",
        "Materials": "material-list",
        "Components of materials": "component-list",
        "Hazard classes": "hazardclass-list",
    },
    "Compliance": {
        "Storage rules": "rule-list",
        "Rule packs": "pack-list",
        "Exemptions": "exemption-list",
        "Reports": "reports",
        "Audit trail": "auditentry-list",
    },
    "Floor": {
        "Layout editor": "layout-editor",
        "Zones and control areas": "zone-list",
        "Walls": "wall-list",
        "Racks": "rack-list",
        "Slots": "slot-list",
        "Vehicles": "vehicle-list",
        "Import and export": "layout-files",
    },
    "Tracking": {
        "Installations": "installation-list",
        "Beacons": "beacon-list",
        "Connections": "connection-list",
        "Device health": "connectionhealth-list",
        "Unknown devices": "stranger-list",
        "Tags": "tag-list",
        "Tag bindings": "tagbinding-list",
        "Scan to bind": "tagbinding-scan",
        "Calibrations": "calibration-list",
        "Surveys": "survey-list",
        "Ceiling and spacing study": "layout-study",
        "Installation sheet": "layout-sheet",
    },
    "Manage": {
        "Health": "health",
        "Roles": "membership-list",
        "Notifications": "destination-list",
        "Delivery log": "delivery-list",
    },
}
_SHARED = {"component-list", "material-list", "hazardclass-list"}
_LEAST_ROLE = {
    "layout-editor": Role.ADMINISTRATOR,
    "layout-study": Role.ADMINISTRATOR,
    "layout-files": Role.ADMINISTRATOR,
    "vehicle-choose": Role.DRIVER,
    "tagbinding-scan": Role.OFFICER,
    "inventory-import": Role.OFFICER,
    "destination-list": Role.ADMINISTRATOR,
    "delivery-list": Role.ADMINISTRATOR,
    "membership-list": Role.ADMINISTRATOR,
}


def context(request: HttpRequest) -> dict[str, Any]:
    user = getattr(request, "user", None)
    if not isinstance(user, User):
        return {}
    rights = Rights(user)
    asked = request.resolver_match.kwargs.get("warehouse_id") if request.resolver_match else None
    is_warehouse_page = asked in rights.roles
    if is_warehouse_page and request.session.get(LAST_WAREHOUSE) != asked:
        request.session[LAST_WAREHOUSE] = asked
    warehouse = usual_warehouse(request, rights)
    nav = {
        "warehouse": warehouse,
        "warehouses": rights.visible(Warehouse),
        "menus": _menus(rights, warehouse.pk) if warehouse else [],
        "problems": _problems(warehouse.pk, is_warehouse_page) if warehouse else [],
    }
    return {"nav": nav}


def _problems(warehouse_id: int, is_warehouse_page: bool) -> list[health.Problem]:
    """A stall comes first, and shows even on a page that belongs to no warehouse."""
    found = sorted(health.problems([warehouse_id]), key=lambda problem: not problem.stalled)
    return [problem for problem in found if problem.stalled or is_warehouse_page]


def _menus(rights: Rights, warehouse_id: int) -> list[tuple[str, list[tuple[str, str]]]]:
    return [
        (
            label,
            [
                (text, reverse(name, args=[] if name in _SHARED else [warehouse_id]))
                for text, name in links.items()
                if rights.has(_LEAST_ROLE.get(name, Role.VIEWER), warehouse_id)
            ],
        )
        for label, links in MENUS.items()
    ]
