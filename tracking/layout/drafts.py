"""A warehouse's one shared draft. Each step names the revision that it builds on."""

from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass

from django.db import transaction
from django.utils import timezone

from tracking.layout import publishing, reviewing
from tracking.layout.document import Layout
from tracking.layout.merging import digest, merge
from tracking.layout.problems import Problem
from tracking.layout.stored import published
from tracking.layout.use_checks import problems_in_use
from tracking.models import LayoutDraft
from warehouse.audit.context import attributed
from warehouse.audit.trail import trail_head
from warehouse.errors import InputError
from warehouse.locks import Lock, hold
from warehouse.models import User, Warehouse

__all__ = ["ConflictError", "Draft", "discard", "open_draft", "publish", "published", "save_draft"]

MAX_ATTEMPTS = 3
MAX_PROBLEMS_NAMED = 3


class ConflictError(InputError):
    """Someone else got there first."""

    status = 409


@dataclass(frozen=True)
class Draft:
    layout: Layout
    revision: int  # 0 if there is no draft, and `layout` is the published one
    base: Layout  # the published layout from which it was begun


def open_draft(warehouse: Warehouse) -> Draft:
    return _draft(warehouse, _row(warehouse))


def review(warehouse: Warehouse, draft: Draft) -> reviewing.Review:
    if not draft.revision:
        return reviewing.Review(draft.layout, [], [], [])
    return reviewing.review(warehouse, draft.base, draft.layout, published(warehouse))


def fingerprint(layout: Layout) -> str:
    return digest(layout.model_dump(mode="json"))


def save_draft(
    warehouse: Warehouse, user: User, layout: Layout, revision: int, based_on: str = ""
) -> Draft:
    """`based_on` is the `fingerprint` of the published layout from which a new draft was made.

    Without it, whatever was published since would look like something that the draft undoes.
    """
    base = _draft(warehouse, _row(warehouse, revision)).base
    if not revision and based_on and based_on != fingerprint(base):
        raise ConflictError(
            "The published layout has changed since you opened it. Reload it first."
        )
    return _keep(warehouse, user, "changed", Draft(layout, revision, base))


def catch_up(
    warehouse: Warehouse, user: User, revision: int, keep: Mapping[str, bool] | None = None
) -> Draft:
    """Take into the draft what changed outside it, unless a clash is left that `keep` omits."""
    draft, current = _draft(warehouse, _row(warehouse, revision)), published(warehouse)
    if not revision or draft.base == current:
        return draft
    merged = merge(draft.base, draft.layout, current, keep)
    if merged.clashes:
        return draft
    return _keep(warehouse, user, "updated", Draft(merged.layout, revision, current))


def discard(warehouse: Warehouse, user: User, revision: int) -> Draft:
    with _step(warehouse, user, "discarded", revision) as row:
        row.document = row.base = None
    return open_draft(warehouse)


def publish(warehouse: Warehouse, user: User, revision: int, reason: str = "") -> Draft:
    """All or nothing. A refusal leaves the draft as it was."""
    draft = _draft(warehouse, _row(warehouse, revision))
    if not revision:
        return draft
    for _ in range(MAX_ATTEMPTS):
        position, current = trail_head().sequence, published(warehouse)
        found = reviewing.review(warehouse, draft.base, draft.layout, current)
        _refuse(found.problems, ConflictError if found.clashes else InputError)
        publication = publishing.Publication(warehouse, current, found.layout)
        with _step(warehouse, user, "published", revision) as row:
            hold(Lock.AUDIT)
            hold(Lock.WAREHOUSE, warehouse.pk)
            if publishing.is_edited_since(warehouse, position):
                transaction.set_rollback(True)
                continue
            _refuse(list(problems_in_use(warehouse, found.layout, current)), InputError)
            with attributed(actor=user.get_username(), reason=reason):
                publication.write(found.changes)
            row.document = row.base = None
        return open_draft(warehouse)
    raise ConflictError("The layout is being changed by someone else. Publish again in a moment.")


def _refuse(problems: list[Problem], refusal: type[InputError]) -> None:
    if problems:
        named = " ".join(problem.message for problem in problems[:MAX_PROBLEMS_NAMED])
        more = " There are more problems." * (len(problems) > MAX_PROBLEMS_NAMED)
        raise refusal(f"Nothing was published, and the draft is kept. {named}{more}")


def _row(warehouse: Warehouse, revision: int | None = None) -> LayoutDraft:
    row = LayoutDraft.objects.filter(warehouse=warehouse).first() or LayoutDraft()
    if revision is not None:
        _require(warehouse, row, revision)
    return row


def _draft(warehouse: Warehouse, row: LayoutDraft) -> Draft:
    if row.document is None:
        return Draft(published(warehouse), 0, published(warehouse))
    return Draft(Layout.model_validate(row.document), row.revision, Layout.model_validate(row.base))


def _require(warehouse: Warehouse, row: LayoutDraft, revision: int) -> None:
    if revision == (0 if row.document is None else row.revision):
        return
    if row.last_at is None:
        raise ConflictError("There is no such draft. Reload the layout.")
    with timezone.override(warehouse.time_zone):
        when = f"{timezone.localtime(row.last_at):%Y-%m-%d %H:%M:%S %Z}"
    raise ConflictError(f"{row.last_by} {row.last_step} the draft at {when}, after you opened it.")


def _keep(warehouse: Warehouse, user: User, step: str, draft: Draft) -> Draft:
    documents = [each.model_dump(mode="json") for each in (draft.layout, draft.base)]
    with _step(warehouse, user, step, draft.revision) as row:
        row.document, row.base = documents
        row.revision += 1
    return Draft(draft.layout, row.revision, draft.base)


@contextmanager
def _step(warehouse: Warehouse, user: User, step: str, revision: int) -> Iterator[LayoutDraft]:
    with transaction.atomic():
        row, _ = LayoutDraft.objects.select_for_update().get_or_create(warehouse=warehouse)
        _require(warehouse, row, revision)
        yield row
        if not transaction.get_rollback():
            row.last_step, row.last_by, row.last_at = step, user.get_username(), timezone.now()
            row.save()
