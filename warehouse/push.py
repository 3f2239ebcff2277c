"""Nudges a warehouse's browsers after a commit. They read the database, so a loss is harmless."""

import asyncio

from asgiref.sync import async_to_sync
from channels.layers import InMemoryChannelLayer, get_channel_layer

from warehouse.commits import after_commit

_server_loop: asyncio.AbstractEventLoop | None = None


def group_name(warehouse_id: int) -> str:
    return f"warehouse.{warehouse_id}"


def use_running_loop() -> None:
    """Call on the server's loop: the in-memory layer may be used from no other."""
    global _server_loop
    _server_loop = asyncio.get_running_loop()


def tell(warehouse_id: int, topic: str) -> None:
    """`topic` is what to read again: whereabouts, alarms, pallets or layout."""
    after_commit(_send, warehouse_id, topic)


def _send(warehouse_id: int, topic: str) -> None:
    layer = get_channel_layer()
    arguments = (group_name(warehouse_id), {"type": "changed", "topic": topic})
    if _server_loop and _server_loop.is_running():
        asyncio.run_coroutine_threadsafe(layer.group_send(*arguments), _server_loop)
    elif not isinstance(layer, InMemoryChannelLayer):
        async_to_sync(layer.group_send)(*arguments)
