"""The menus: the pages grouped by task, each offered to the roles that have a use for it."""

from typing import NamedTuple

from warehouse.models import Role


class Entry(NamedTuple):
    text: str
    route: str
    role: Role = Role.VIEWER  # the least that is offered it; the page itself decides who may enter
    is_shared: bool = False  # its address names no warehouse
    also: tuple[str, ...] = ()  # routes elsewhere that count as being here


_DRIVER, _OFFICER, _ADMINISTRATOR = Role.DRIVER, Role.OFFICER, Role.ADMINISTRATOR

MENUS: dict[str, dict[str, list[Entry]]] = {
    "Live map": {"": [Entry("Live map", "live-map")]},
    "Alarms": {"": [Entry("Alarms", "alarm-list")]},
    "Replay": {"": [Entry("Replay", "replay")]},
    "Stock": {
        "See what is here": [
            Entry("Pallets", "pallet-list"),
            Entry("Stock events", "stockevent-list"),
            Entry("Reconcile with the WMS", "reconciliation"),
        ],
        "Receive and put away": [
            Entry("Import a sheet", "inventory-import", _OFFICER),
            Entry("Where may it go?", "delivery-where"),
            Entry("Driver's page", "vehicle-choose", _DRIVER),
            Entry("Review queue", "review-list", _OFFICER),
        ],
        "Classify goods": [
            Entry("Materials", "material-list", is_shared=True),
            Entry("Components of materials", "component-list", _OFFICER, is_shared=True),
            Entry("Hazard classes", "hazardclass-list", is_shared=True),
        ],
    },
    "Compliance": {
        "Decide what is allowed": [
            Entry("Rule packs", "pack-list"),
            Entry("Storage rules", "rule-list"),
            Entry("Exemptions", "exemption-list"),
        ],
        "Show an inspector": [
            Entry("Reports", "reports", also=("keptreport-list", "reportschedule-list")),
            Entry("Audit trail", "auditentry-list"),
        ],
    },
    "Floor": {
        "Draw the building": [
            Entry("Layout editor", "layout-editor", _ADMINISTRATOR),
            Entry("Import and export", "layout-files", _ADMINISTRATOR),
        ],
        "Look up its parts": [
            Entry("Zones and control areas", "zone-list"),
            Entry("Walls", "wall-list", _ADMINISTRATOR),
            Entry("Racks", "rack-list"),
            Entry("Slots", "slot-list"),
            Entry("Vehicles", "vehicle-list"),
        ],
    },
    "Tracking": {
        "Follow loads": [
            Entry("Scan to bind", "tagbinding-scan", _OFFICER),
            Entry("Tags", "tag-list"),
            Entry("Tag bindings", "tagbinding-list"),
            Entry("Device health", "connectionhealth-list"),
        ],
        "Set up hardware": [
            Entry("Installations", "installation-list", _ADMINISTRATOR),
            Entry("Beacons", "beacon-list", _ADMINISTRATOR),
            Entry("Connections", "connection-list", _ADMINISTRATOR),
            Entry("Unknown devices", "stranger-list", _ADMINISTRATOR),
        ],
        "Plan and tune": [
            Entry("Ceiling and spacing study", "layout-study", _ADMINISTRATOR),
            Entry("Installation sheet", "layout-sheet"),
            Entry("Calibrations", "calibration-list", _ADMINISTRATOR),
            Entry("Surveys", "survey-list", _ADMINISTRATOR),
        ],
    },
    "Manage": {
        "Keep it running": [
            Entry("Set-up checklist", "checklist", _OFFICER),
            Entry("Health", "health"),
            Entry("Roles", "membership-list", _ADMINISTRATOR),
            Entry("Invitations", "invitation-list", _ADMINISTRATOR),
        ],
        "Link other systems": [
            Entry("API tokens", "apitoken-list", is_shared=True),
            Entry("API reference", "api-docs", is_shared=True),
            Entry("Notifications", "destination-list", _ADMINISTRATOR),
            Entry("Delivery log", "delivery-list", _ADMINISTRATOR),
        ],
    },
}
