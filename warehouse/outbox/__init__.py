"""Messages to people and machines: written with their cause, and sent later by a slow stage."""

from warehouse.outbox.writing import Message, hearing, post, post_all, send_email

__all__ = ["Message", "hearing", "post", "post_all", "send_email"]
