"""A warehouse's one shared draft. Each step names the revision that it builds on."""

from dataclasses import dataclass

from django.db import transaction
from django.utils import timezone

from tracking.layout.document import Layout
from tracking.layout.stored import published
from tracking.models import LayoutDraft
from warehouse.errors import InputError
from warehouse.models import User, Warehouse

__all__ = ["Conflict", "Draft", "discard", "open_draft", "publish", "published", "save_draft"]


class Conflict(InputError):  # noqa: N818
    """Someone else got there first."""

    status = 409


@dataclass(frozen=True)
class Draft:
    layout: Layout
    revision: int


def open_draft(warehouse: Warehouse) -> Draft:
    row = LayoutDraft.objects.filter(warehouse=warehouse).first()
    if row is None or row.document is None:
        return Draft(published(warehouse), 0)
    return Draft(Layout.model_validate(row.document), row.revision)


@transaction.atomic
def save_draft(warehouse: Warehouse, user: User, layout: Layout, revision: int) -> Draft:
    row, _ = LayoutDraft.objects.select_for_update().get_or_create(warehouse=warehouse)
    if revision != (0 if row.document is None else row.revision):
        raise Conflict(f"{row.last_by} {row.last_step} the draft at {row.last_at}.")
    if row.document is None:
        row.base = published(warehouse).model_dump(mode="json")
    row.document, row.revision = layout.model_dump(mode="json"), row.revision + 1
    row.last_by, row.last_at = user.get_username(), timezone.now()
    row.save()
    return Draft(layout, row.revision)


def discard(warehouse: Warehouse, user: User, revision: int) -> Draft:
    LayoutDraft.objects.filter(warehouse=warehouse, revision=revision).update(document=None)
    return open_draft(warehouse)


def publish(warehouse: Warehouse, user: User, revision: int, reason: str = "") -> Draft:
    raise InputError("Publishing is not available yet.")
