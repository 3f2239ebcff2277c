"""Nudges a warehouse's browsers after a commit. They read the database, so a loss is harmless."""

import asyncio
import logging
import os
import threading
from functools import cache

from channels.layers import InMemoryChannelLayer, get_channel_layer

from warehouse.commits import after_commit

logger = logging.getLogger(__name__)

SEND_TIMEOUT_S = 2.0
# These come with every pass of a busy site. Repeats are merged, and no pass waits for them.
STREAMING_TOPICS = ("whereabouts", "figures")
STREAM_INTERVAL_S = 0.2

_server_loop: asyncio.AbstractEventLoop | None = None
_repeated: dict[tuple[asyncio.AbstractEventLoop, int, str], bool] = {}  # since it was last sent


def group_name(warehouse_id: int) -> str:
    return f"warehouse.{warehouse_id}"


def use_running_loop() -> None:
    """Call on the server's loop: the in-memory layer may be used from no other."""
    global _server_loop
    _server_loop = asyncio.get_running_loop()


def tell(warehouse_id: int, topic: str) -> None:
    """`topic` is what to read again: whereabouts, alarms, their figures, pallets or layout."""
    after_commit(_send, warehouse_id, topic)


def _send(warehouse_id: int, topic: str) -> None:
    if _server_loop and _server_loop.is_running():
        loop = _server_loop
    elif isinstance(get_channel_layer(), InMemoryChannelLayer):
        return
    else:
        loop = _own_loop(os.getpid())
    if topic in STREAMING_TOPICS:
        asyncio.run_coroutine_threadsafe(_stream(warehouse_id, topic), loop)
        return
    sending = asyncio.run_coroutine_threadsafe(_nudge(warehouse_id, topic), loop)
    if loop is not _server_loop:
        sending.result(2 * SEND_TIMEOUT_S)  # a command may be about to exit


@cache
def _own_loop(_process_id: int) -> asyncio.AbstractEventLoop:
    """The layer keeps its connections by loop. A forked process has not inherited the thread."""
    loop = asyncio.new_event_loop()
    threading.Thread(target=loop.run_forever, name="push", daemon=True).start()
    return loop


async def _stream(warehouse_id: int, topic: str) -> None:
    """The first goes at once, and the last is never left out."""
    key = asyncio.get_running_loop(), warehouse_id, topic
    is_running, _repeated[key] = key in _repeated, True
    if is_running:
        return
    try:
        while _repeated[key]:
            _repeated[key] = False
            await _nudge(warehouse_id, topic)
            await asyncio.sleep(STREAM_INTERVAL_S)
    finally:
        del _repeated[key]


async def _nudge(warehouse_id: int, topic: str) -> None:
    message = {"type": "changed", "topic": topic}
    try:
        async with asyncio.timeout(SEND_TIMEOUT_S):
            await get_channel_layer().group_send(group_name(warehouse_id), message)
    except Exception as error:
        logger.warning("The channel layer fails, so live maps update slowly: %r", error)
