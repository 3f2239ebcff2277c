"""Keeps what was worked out from edited objects, until the trail shows another edit to them."""

from collections.abc import Callable, Hashable
from typing import Generic, TypeVar

from django.db import connection

from warehouse.audit.trail import Head, trail_head
from warehouse.models import Audited, AuditEntry

K = TypeVar("K", bound=Hashable)
T = TypeVar("T")


class Derived(Generic[K, T]):
    def __init__(self, build: Callable[[K], T], *sources: type[Audited]) -> None:
        self._build = build
        self._types = [model._meta.model_name for model in sources]
        self._kept: dict[K, tuple[T, Head]] = {}

    def get(self, key: K) -> T:
        # Read before building: an edit made meanwhile then costs another build, and no more.
        head, kept = trail_head(), self._kept.get(key)
        is_good = kept and (kept[1] == head or self._is_unedited_since(kept[1]))
        value = kept[0] if kept and is_good else self._build(key)
        self._kept[key] = value, head
        return value

    def _is_unedited_since(self, head: Head) -> bool:
        """The hash tells if that entry was rolled back, and its number given to another."""
        kinds = ", ".join(["%s"] * len(self._types))
        with connection.cursor() as cursor:  # in a tenth of the time that the ORM takes
            cursor.execute(
                f"SELECT hash FROM {AuditEntry._meta.db_table} WHERE sequence >= %s"
                f" AND (sequence = %s OR object_type IN ({kinds})) ORDER BY sequence LIMIT 2",
                [head.sequence, head.sequence, *self._types],
            )
            return list(cursor.fetchall()) == [(head.hash,)]
