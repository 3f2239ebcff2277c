"""Storage and retrieval events: immutable, and numbered without gaps in the order of commit."""

from warehouse.events.recording import last_sequence, record, retract

__all__ = ["last_sequence", "record", "retract"]
