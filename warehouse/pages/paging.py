"""Turning pages, and taking a very long list a stretch at a time."""

from collections.abc import Mapping
from typing import Any, NamedTuple

from django.core.paginator import Page, Paginator
from django.db.models import QuerySet

STRETCH_ROWS = 20_000


class KeyPaginator(Paginator[Any]):
    """Finds a page's keys first, so that the rows before it are neither read nor sorted whole."""

    def page(self, number: Any) -> Page[Any]:
        rows: Any = self.object_list
        number = self.validate_number(number)
        start = (number - 1) * self.per_page
        keys = list(rows.values_list("pk", flat=True)[start : start + self.per_page])
        return Page(rows.filter(pk__in=keys), number, self)


class Stretch(NamedTuple):
    """The keys that a list is confined to, both included."""

    first: int
    last: int
    has_older: bool
    has_newer: bool


def stretch_of(rows: QuerySet[Any], query: Mapping[str, Any]) -> Stretch | None:
    """The newest rows, or those `before` a key. None if that is all, or all are asked for."""
    before = query.get("before", "")
    if before == "all":
        return None
    if has_newer := before.isdecimal() and len(before) < 18:
        rows = rows.filter(pk__lt=int(before))
    keys = list(rows.order_by("-pk").values_list("pk", flat=True)[: STRETCH_ROWS + 1])
    has_older = len(keys) > STRETCH_ROWS
    if not (has_older or has_newer):
        return None
    keys = keys[:STRETCH_ROWS] or [0]
    return Stretch(keys[-1], keys[0], has_older, has_newer)
