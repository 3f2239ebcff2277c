from hardware.models.captures import Capture
from hardware.models.connections import Connection
from hardware.models.devices import BeaconHealth, Stranger, TagHealth
from hardware.models.inbox import GatewayRun, InboxBatch, InboxCursor, Receipt
from hardware.models.states import ConnectionState, RejectCount

__all__ = [
    "BeaconHealth",
    "Capture",
    "Connection",
    "ConnectionState",
    "GatewayRun",
    "InboxBatch",
    "InboxCursor",
    "Receipt",
    "RejectCount",
    "Stranger",
    "TagHealth",
]
