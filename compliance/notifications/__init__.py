"""Telling people and machines about alarms, through the outbox."""

from compliance.notifications.announcing import announce, siren_state

__all__ = ["announce", "siren_state"]
