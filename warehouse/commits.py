"""What to do once a transaction has committed, done once however often it was asked for."""

from collections.abc import Callable, Hashable
from dataclasses import dataclass

from django.db import connection, transaction


@dataclass
class _Call:
    function: Callable[..., object]
    arguments: tuple[Hashable, ...]

    def __post_init__(self) -> None:
        self.__qualname__ = self.function.__qualname__  # Django logs a failure under this name

    def __call__(self) -> None:
        self.function(*self.arguments)


def after_commit(function: Callable[..., object], *arguments: Hashable) -> bool:
    """A failure is logged and undoes nothing. Returns false for a repeated request."""
    call = _Call(function, arguments)
    if any(call == waiting for _, waiting, *_ in connection.run_on_commit):
        return False
    transaction.on_commit(call, robust=True)
    return True
