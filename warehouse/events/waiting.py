"""Long polling, outside Django, where a request holds neither a thread nor a connection.

The view answers at once, and notes that it found nothing. That answer is dropped, and the view is
asked again when the book has grown or the time is up. So rights are checked afresh each time.
"""

import asyncio
import math
import time
from collections.abc import Awaitable, Callable, MutableMapping
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from typing import Any
from urllib.parse import parse_qs

from django.db import Error, connection

from warehouse.events.recording import last_sequence

MAX_WAIT_S = 60
LOOK_EVERY_S = 0.2
VIEWS_AT_ONCE = 4  # one event wakes every client, and each view opens a connection
_KEY = "palletwatch.poll"

Message = MutableMapping[str, Any]
Receive = Callable[[], Awaitable[Message]]
Send = Callable[[Message], Awaitable[None]]


@dataclass
class _Poll:
    wait_s: float = 0.0
    seen: int = 0


def ask_again(request: Any, seen: int, wait_s: float) -> None:
    """For a view that found nothing among the events up to `seen`."""
    if poll := getattr(request, "scope", {}).get(_KEY):
        poll.seen, poll.wait_s = seen, wait_s


class LongPolling:
    """Wraps the ASGI application. All who wait share one look at the database."""

    def __init__(self, app: Callable[..., Awaitable[None]], path: str) -> None:
        self._app, self._path = app, path
        self._views = asyncio.Semaphore(VIEWS_AT_ONCE)
        self._looker = ThreadPoolExecutor(1, "events")
        self._looking = asyncio.Lock()
        self._last, self._looked_s = 0.0, -math.inf

    async def __call__(self, scope: Message, receive: Receive, send: Send) -> None:
        is_ours = scope["path"].endswith(self._path) and scope["method"] == "GET"
        if not (is_ours and "wait" in parse_qs(scope["query_string"].decode("latin-1"))):
            await self._app(scope, receive, send)
            return
        started_s, gone = time.monotonic(), asyncio.create_task(_until_gone(receive))
        try:
            while not gone.done():
                poll = _Poll()
                answer = await self._ask({**scope, _KEY: poll})
                until_s = started_s + poll.wait_s
                if time.monotonic() >= until_s:
                    for message in answer:
                        await send(message)
                    return
                while not gone.done() and (left_s := until_s - time.monotonic()) > 0:
                    await asyncio.wait([gone], timeout=min(left_s, LOOK_EVERY_S))
                    if await self._last_sequence() > poll.seen:
                        break
        finally:
            gone.cancel()

    async def _ask(self, scope: Message) -> list[Message]:
        request: asyncio.Queue[Message] = asyncio.Queue()
        request.put_nowait({"type": "http.request"})
        answer: list[Message] = []

        async def keep(message: Message) -> None:
            answer.append(message)

        async with self._views:
            await self._app(scope, request.get, keep)
        return answer

    async def _last_sequence(self) -> float:
        async with self._looking:
            if time.monotonic() - self._looked_s >= LOOK_EVERY_S / 2:
                self._last = await asyncio.wrap_future(self._looker.submit(_look))
                self._looked_s = time.monotonic()
        return self._last


def _look() -> float:
    try:
        return last_sequence()
    except Error:
        connection.close()
        return math.inf  # wakes everyone, so that the view reports a fault that lasts


async def _until_gone(receive: Receive) -> None:
    while (await receive())["type"] != "http.disconnect":
        pass
