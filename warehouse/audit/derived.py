"""Keeps what was worked out from edited objects, until the trail shows another edit to them."""

from collections.abc import Callable
from typing import Generic, NamedTuple, TypeVar

from django.db.models import Count, Max, Q

from warehouse.models import Audited, AuditEntry

T = TypeVar("T")


class _Kept(NamedTuple, Generic[T]):
    value: T
    sequence: int  # of the last entry that it is known to outlast


class Derived(Generic[T]):
    """Use it in transactions that make no edits: one that is rolled back would leave a trace."""

    def __init__(self, build: Callable[[int], T], *sources: type[Audited]) -> None:
        self._build = build
        self._types = [model._meta.model_name for model in sources]
        self._kept: dict[int, _Kept[T]] = {}

    def get(self, key: int) -> T:
        kept = self._kept.get(key)
        if kept is None:
            sequence = AuditEntry.objects.aggregate(last=Max("sequence"))["last"]
        else:
            since = AuditEntry.objects.filter(sequence__gt=kept.sequence).aggregate(
                last=Max("sequence"), edits=Count("pk", filter=Q(object_type__in=self._types))
            )
            sequence = since["last"] or kept.sequence
            kept = None if since["edits"] else kept
        # Built after the trail was read: an edit made meanwhile costs another build, no more.
        self._kept[key] = _Kept(kept.value if kept else self._build(key), sequence or 0)
        return self._kept[key].value

    def clear(self) -> None:
        self._kept.clear()
