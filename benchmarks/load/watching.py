"""A signed-in browser's WebSocket, which notes when each alarm first arrives."""

import asyncio
import time
from collections import defaultdict
from collections.abc import AsyncIterator
from contextlib import asynccontextmanager, suppress

import msgspec
from websockets.asyncio.client import ClientConnection, connect
from websockets.exceptions import ConnectionClosed
from websockets.typing import Origin

from benchmarks.load.rig import Rig


class _Alarm(msgspec.Struct):
    id: int
    status: str
    pallets: tuple[str, ...]


class _Alarms(msgspec.Struct):
    listed: list[_Alarm]


class _Message(msgspec.Struct):
    alarms: _Alarms | None = None


class Watcher:
    def __init__(self) -> None:
        self.arrived_s: dict[tuple[str, ...], list[float]] = defaultdict(list)
        self.characters = 0
        self._seen: set[int] = set()

    def note(self, text: str | bytes) -> None:
        now_s, alarms = time.time(), msgspec.json.decode(text, type=_Message).alarms
        self.characters += len(text)
        for alarm in alarms.listed if alarms else ():
            if alarm.status != "warning" and alarm.id not in self._seen:
                self._seen.add(alarm.id)
                self.arrived_s[alarm.pallets].append(now_s)

    async def follow(self, socket: ClientConnection) -> None:
        with suppress(ConnectionClosed):  # later alarms then count as missing
            async for text in socket:
                self.note(text)


@asynccontextmanager
async def watching(rig: Rig) -> AsyncIterator[Watcher]:
    """Entered once the first snapshot has come."""
    host, watcher = f"127.0.0.1:{rig.port}", Watcher()
    async with connect(
        f"ws://{host}/w/{rig.warehouse_id}/live/",
        origin=Origin(f"http://{host}"),
        additional_headers={"Cookie": rig.cookie},
        max_size=None,
        ping_interval=None,
        proxy=None,
    ) as socket:
        await asyncio.wait_for(socket.recv(), 60)
        following = asyncio.create_task(watcher.follow(socket))
        yield watcher
    await following
