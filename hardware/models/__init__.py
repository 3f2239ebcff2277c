from hardware.models.connections import Connection
from hardware.models.inbox import InboxBatch, InboxCursor
from hardware.models.states import ConnectionState, RejectCount

__all__ = [
    "Connection",
    "ConnectionState",
    "InboxBatch",
    "InboxCursor",
    "RejectCount",
]
