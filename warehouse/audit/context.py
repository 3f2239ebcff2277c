"""Who is making the changes of the current request or task, by which route, and why."""

from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass, replace

MAX_REASON_CHARS = 1000


@dataclass(frozen=True)
class Attribution:
    actor: str = "Palletwatch"
    route: str = "system"  # page, api, import, admin, command or system
    reason: str = ""


_current: ContextVar[Attribution] = ContextVar("attribution")


def current() -> Attribution:
    return _current.get(Attribution())


@contextmanager
def attributed(**parts: str) -> Iterator[None]:
    """Set any of `actor`, `route` and `reason` for the changes made inside; the rest is kept."""
    token = _current.set(replace(current(), **parts))
    try:
        yield
    finally:
        _current.reset(token)
