"""The gateways: plain HTTP/1.1 on kept connections, so that sending costs next to nothing."""

import asyncio
import re
import time
from collections import Counter
from collections.abc import Sequence

from benchmarks.load.rig import Rig
from benchmarks.load.traffic import GATEWAYS, Post

ANSWER_WITHIN_S, KEPT_IDLE_S, RETRY_S = 30.0, 2.0, 0.25
OUTCOMES = {202: "acknowledged", 429: "refused", 503: "refused"}


class Sender:
    """`readings` counts those sent, and then each as acknowledged, refused or failed."""

    def __init__(self, rig: Rig) -> None:
        self._rig = rig
        self._idle: list[tuple[float, asyncio.StreamReader, asyncio.StreamWriter]] = []
        self.readings: Counter[str] = Counter()
        self.latest_s = 0.0  # the most by which a post left after its time

    async def on_schedule(self, posts: Sequence[Post], start_s: int) -> None:
        """No post waits for another's answer, and none is sent again."""
        async with asyncio.TaskGroup() as group:
            for post in posts:
                await asyncio.sleep(start_s + post.due_s - time.time())
                self.latest_s = max(self.latest_s, time.time() - start_s - post.due_s)
                group.create_task(self._send(post, start_s))

    async def flat_out(self, posts: Sequence[Post], start_s: int) -> None:
        """Each gateway posts as soon as it is answered, and tries again when refused."""

        async def run(gateway: int) -> None:
            for post in posts:
                while post.gateway == gateway and await self._send(post, start_s) == "refused":
                    await asyncio.sleep(RETRY_S)

        await asyncio.gather(*map(run, range(GATEWAYS)))

    def close(self) -> None:
        for _, _, writer in self._idle:
            writer.close()

    async def _send(self, post: Post, start_s: int) -> str:
        self.readings["sent"] += post.readings
        try:
            async with asyncio.timeout(ANSWER_WITHIN_S):
                outcome = OUTCOMES.get(await self._status(post, start_s), "failed")
        except (OSError, EOFError):
            outcome = "failed"
        self.readings[outcome] += post.readings
        return outcome

    async def _status(self, post: Post, start_s: int) -> int:
        (connection_id, token), body = self._rig.gateways[post.gateway], post.body(start_s)
        head = (
            f"POST /api/v1/connections/{connection_id}/ingest/ HTTP/1.1\r\n"
            f"Host: 127.0.0.1:{self._rig.port}\r\nAuthorization: Bearer {token}\r\n"
            f"Content-Type: application/json\r\nContent-Length: {len(body)}\r\n\r\n"
        )
        reader, writer = await self._connection()
        writer.write(head.encode() + body)
        answer = (await reader.readuntil(b"\r\n\r\n")).lower()
        length = re.search(rb"content-length: (\d+)", answer)
        if length and b"connection: close" not in answer:
            await reader.readexactly(int(length[1]))
            self._idle.append((time.monotonic(), reader, writer))
        else:
            writer.close()
        return int(answer.split()[1])

    async def _connection(self) -> tuple[asyncio.StreamReader, asyncio.StreamWriter]:
        while self._idle:
            since_s, reader, writer = self._idle.pop()
            if time.monotonic() - since_s < KEPT_IDLE_S and not reader.at_eof():
                return reader, writer
            writer.close()
        return await asyncio.open_connection("127.0.0.1", self._rig.port)
