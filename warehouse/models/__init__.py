from warehouse.models.access import ApiToken, Membership, User
from warehouse.models.audit import AuditEntry, AuditHead
from warehouse.models.base import Audited, Role
from warehouse.models.components import Component
from warehouse.models.deliveries import Attachment, Delivery
from warehouse.models.destinations import Destination
from warehouse.models.events import StockEvent
from warehouse.models.faults import Fault
from warehouse.models.feed import Change
from warehouse.models.files import PendingImport, PlanImage, SafetyDataSheet
from warehouse.models.invitations import Invitation
from warehouse.models.jobs import Job
from warehouse.models.materials import HazardClass, Material
from warehouse.models.pallets import Pallet, PalletLine, Vehicle
from warehouse.models.pruning import PrunedSpan
from warehouse.models.racks import Rack, Slot
from warehouse.models.site import LayoutPart, Wall, Warehouse, Zone
from warehouse.models.whereabouts import PastWhereabouts, Source, Whereabouts
from warehouse.models.wms import InboundMessage, StockSnapshot

__all__ = [
    "ApiToken",
    "Attachment",
    "AuditEntry",
    "AuditHead",
    "Audited",
    "Change",
    "Component",
    "Delivery",
    "Destination",
    "Fault",
    "HazardClass",
    "InboundMessage",
    "Invitation",
    "Job",
    "LayoutPart",
    "Material",
    "Membership",
    "Pallet",
    "PalletLine",
    "PastWhereabouts",
    "PendingImport",
    "PlanImage",
    "PrunedSpan",
    "Rack",
    "Role",
    "SafetyDataSheet",
    "Slot",
    "Source",
    "StockEvent",
    "StockSnapshot",
    "User",
    "Vehicle",
    "Wall",
    "Warehouse",
    "Whereabouts",
    "Zone",
]
