"""When each tag was last heard, and which have fallen silent, without a look at them all."""

import heapq


class Hearing:
    def __init__(self) -> None:
        self.heard_s: dict[str, float] = {}  # of each tracked load that is not silent
        # Each of them is queued at a time no later than that, and queued anew when it comes up.
        self._queue: list[tuple[float, str]] = []
        self._queued_s: dict[str, float] = {}

    def hear(self, code: str, time_s: float) -> None:
        self.heard_s[code] = time_s
        if time_s < self._queued_s.get(code, float("inf")):
            self._queued_s[code] = time_s
            heapq.heappush(self._queue, (time_s, code))

    def forget(self, code: str) -> None:
        self.heard_s.pop(code, None)

    def take_silent(self, limit_s: float) -> list[str]:
        """Those last heard before the limit, which are forgotten."""
        silent = []
        while self._queue and self._queue[0][0] < limit_s:
            queued_s, code = heapq.heappop(self._queue)
            if self._queued_s.get(code) != queued_s:
                continue
            del self._queued_s[code]
            if (heard_s := self.heard_s.pop(code, None)) is None:
                continue
            if heard_s < limit_s:
                silent.append(code)
            else:
                self.hear(code, heard_s)
        return silent
