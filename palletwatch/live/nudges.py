"""Hears `warehouse.push.tell`. Nudges only make a page faster, so a failure here ends nothing."""

import asyncio
import logging
from collections.abc import Awaitable, Callable
from contextlib import suppress

from channels.layers import get_channel_layer

from warehouse.push import group_name

logger = logging.getLogger(__name__)

REJOIN_S = 5.0  # a restarted Redis has forgotten its groups


class Nudges:
    def __init__(self, warehouse_id: int) -> None:
        self._group = group_name(warehouse_id)
        self._topics: set[str] = set()
        self._arrived = asyncio.Event()

    async def take(self, timeout_s: float) -> set[str]:
        """The topics since the last call, waiting this long at most for the first."""
        with suppress(TimeoutError):
            async with asyncio.timeout(timeout_s):
                await self._arrived.wait()
        self._arrived.clear()
        topics, self._topics = self._topics, set()
        return topics

    async def listen(self) -> None:
        """Runs until cancelled."""
        layer = get_channel_layer()
        channel = await layer.new_channel()

        async def join() -> None:
            await layer.group_add(self._group, channel)
            await asyncio.sleep(REJOIN_S)

        async def receive() -> None:
            message = await layer.receive(channel)  # meanwhile, `take` may replace the set
            self._topics.add(message["topic"])
            self._arrived.set()

        try:
            await asyncio.gather(_repeat(join), _repeat(receive))
        finally:
            with suppress(Exception):  # the membership expires by itself
                await layer.group_discard(self._group, channel)


async def _repeat(step: Callable[[], Awaitable[None]]) -> None:
    while True:
        try:
            await step()
        except Exception as error:
            logger.warning("The channel layer fails, so live maps update slowly: %r", error)
            await asyncio.sleep(REJOIN_S)
