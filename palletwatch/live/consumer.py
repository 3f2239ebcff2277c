"""The live map's WebSocket. It only ever sends: see docs/reference/live-map.md."""

import asyncio
import logging
import time
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from typing import Any, TypeVar

import msgspec
from channels.generic.websocket import AsyncWebsocketConsumer
from django import db
from django.conf import settings

from palletwatch.live.admission import current_role, is_same_origin
from palletwatch.live.follower import EVERY_TOPIC, Follower
from palletwatch.live.nudges import Nudges
from palletwatch.live.pace import Pace
from warehouse.models import Role

logger = logging.getLogger(__name__)

T = TypeVar("T")

HEARTBEAT_S = 2.0
CLOSE_FORBIDDEN = 4403
CLOSE_FAILED = 4500

# Threads of our own keep their database connections. Channels' would connect for every read.
_readers = ThreadPoolExecutor(max_workers=2, thread_name_prefix="live")


class LiveConsumer(AsyncWebsocketConsumer):
    channel_layer_alias = None  # `Nudges` listens instead, and outlives a failing layer

    async def __call__(self, *args: Any) -> None:
        self._tasks: list[asyncio.Task[None]] = []
        try:
            await super().__call__(*args)
        finally:
            for task in self._tasks:
                task.cancel()

    async def connect(self) -> None:
        headers = {name: value.decode("latin-1") for name, value in self.scope["headers"]}
        self._warehouse_id = self.scope["url_route"]["kwargs"]["warehouse_id"]
        is_ours = is_same_origin(headers.get(b"origin", ""), headers.get(b"host", ""))
        role = await self._role() if is_ours else None
        if role is None:
            await self.close()
            return
        await self.accept()
        nudges = Nudges(self._warehouse_id)
        self._tasks += map(asyncio.create_task, (nudges.listen(), self._serve(nudges, role)))

    async def _serve(self, nudges: Nudges, role: Role) -> None:
        try:
            await self._send_while_allowed(nudges, role)
        except OSError:
            return  # the browser has gone
        except Exception:
            logger.exception("A live map cannot be read, so its socket is closed")
            await self.close(CLOSE_FAILED)
        else:
            await self.close(CLOSE_FORBIDDEN)

    async def _send_while_allowed(self, nudges: Nudges, role: Role | None) -> None:
        follower, pace, topics = Follower(self._warehouse_id), Pace(), EVERY_TOPIC
        heartbeat_s = time.monotonic() + HEARTBEAT_S
        while role:
            if topics and (text := await _in_thread(_read, follower, topics, role)):
                await self.send(text)
            pace.note_read(topics, time.monotonic())
            pace.ask(await nudges.take(min(heartbeat_s, pace.next_s()) - time.monotonic()))
            topics = pace.take(time.monotonic())
            if time.monotonic() >= heartbeat_s:
                heartbeat_s = time.monotonic() + HEARTBEAT_S
                topics, role = EVERY_TOPIC, await self._role()

    async def _role(self) -> Role | None:
        session_key = self.scope["cookies"].get(settings.SESSION_COOKIE_NAME)
        return await _in_thread(current_role, session_key, self._warehouse_id)


def _read(follower: Follower, topics: frozenset[str], role: Role) -> str:
    """Empty if a nudge brought nothing new. A heartbeat always says something."""
    news = follower.read(topics, role)
    if not news and topics != EVERY_TOPIC:
        return ""
    return msgspec.json.encode({"now_s": time.time(), **news}).decode()


async def _in_thread(function: Callable[..., T], *arguments: Any) -> T:
    def call() -> T:
        try:
            return function(*arguments)
        except db.Error:
            db.connection.close()
            raise

    return await asyncio.get_running_loop().run_in_executor(_readers, call)
