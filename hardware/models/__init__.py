from hardware.models.captures import Capture
from hardware.models.connections import Connection
from hardware.models.inbox import GatewayRun, InboxBatch, InboxCursor, Receipt
from hardware.models.states import ConnectionState, RejectCount

__all__ = [
    "Capture",
    "Connection",
    "ConnectionState",
    "GatewayRun",
    "InboxBatch",
    "InboxCursor",
    "Receipt",
    "RejectCount",
]
