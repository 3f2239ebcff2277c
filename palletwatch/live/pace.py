"""When a socket reads what it was nudged about. An alarm waits behind nothing else."""

from collections.abc import Iterable

# The least time from the end of one reading of a topic to the start of the next.
INTERVALS_S = {"alarms": 0.05, "figures": 1.0}
USUAL_INTERVAL_S = 0.2


class Pace:
    def __init__(self) -> None:
        self._waiting: set[str] = set()
        self._allowed_s: dict[str, float] = {}

    def ask(self, topics: Iterable[str]) -> None:
        self._waiting.update(topics)

    def next_s(self) -> float:
        """When the first of those waiting may be read."""
        return min((self._allowed_s.get(each, 0.0) for each in self._waiting), default=float("inf"))

    def take(self, now_s: float) -> frozenset[str]:
        due = frozenset(each for each in self._waiting if self._allowed_s.get(each, 0.0) <= now_s)
        due = due & {"alarms"} or due
        self._waiting -= _covered(due)
        return due

    def note_read(self, topics: frozenset[str], now_s: float) -> None:
        for topic in _covered(topics):
            self._allowed_s[topic] = now_s + INTERVALS_S.get(topic, USUAL_INTERVAL_S)


def _covered(topics: frozenset[str]) -> frozenset[str]:
    return topics | {"figures"} if "alarms" in topics else topics
