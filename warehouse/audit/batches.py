"""Edits to several models, gathered before the audit lock is taken and then written at once.

As in `bulk`, the caller validates, holds the locks, and does the work of `changed` and `deleting`.
"""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Any

from django.db import models

from warehouse.audit.trail import Event, Values, record_all
from warehouse.models import Audited
from warehouse.rows import delete, listed, save_all


@dataclass
class _Edit:
    row: Audited
    before: Values | None
    after: Values | None


class Batch:
    def __init__(self, warehouse_id: int, order: Sequence[type[Audited]]) -> None:
        """`order` lists a model before those that refer to it. Put a row before its children."""
        self._warehouse_id = warehouse_id
        self._edits: dict[type[Audited], list[_Edit]] = {model: [] for model in order}

    @property
    def models(self) -> set[type[Audited]]:
        return {model for model, edits in self._edits.items() if edits}

    def updated_ids(self, model: type[Audited]) -> list[int]:
        return [edit.row.pk for edit in self._edits[model] if edit.before and edit.after]

    def put(self, row: Audited, values: Values) -> None:
        before = row.audited_values() if row.pk else None
        for name, value in values.items():
            if getattr(row, name) != value:
                setattr(row, name, value)
        if (after := row.audited_values()) != before:
            self._edits[type(row)].append(_Edit(row, before, after))

    def delete(self, rows: Iterable[Audited]) -> None:
        for row in rows:
            self._edits[type(row)].append(_Edit(row, row.audited_values(), None))

    def write(self, *closing: Event) -> None:
        events = []
        for model, edits in reversed(self._edits.items()):
            gone = [edit for edit in edits if not edit.after]
            _delete(model, [edit.row.pk for edit in gone])
            events += self._events("deleted", gone)
        for model, edits in self._edits.items():
            new = [edit for edit in edits if not edit.before]
            changed = [edit for edit in edits if edit.before and edit.after]
            _insert(model, new)
            _update(model, changed)
            events += self._events("updated", changed) + self._events("created", new)
        record_all([*events, *closing])

    def _events(self, verb: str, edits: list[_Edit]) -> list[Event]:
        return [
            Event(f"{e.row._meta.model_name}.{verb}", e.row, self._warehouse_id, e.before, e.after)
            for e in edits
        ]


def _insert(model: type[Audited], edits: list[_Edit]) -> None:
    unguarded: models.QuerySet[Audited] = models.QuerySet(model)
    unguarded.bulk_create([edit.row for edit in edits])
    relations = [field.name for field in model._meta.concrete_fields if field.is_relation]
    for edit in edits:
        assert edit.after
        for name in relations:  # a new parent had no id when the values were taken
            if (parent := getattr(edit.row, name)) is not None:
                edit.after[name] = f"{parent} (#{parent.pk})"


def _update(model: type[Audited], edits: list[_Edit]) -> None:
    names = [
        field.name
        for field in model._meta.concrete_fields
        if not field.is_relation
        and any((e.before or {}).get(field.name) != (e.after or {}).get(field.name) for e in edits)
    ]
    if names:
        save_all([edit.row for edit in edits], names)


def _delete(model: type[Audited], ids: list[int]) -> None:
    """What refers to the rows meets the fate that its foreign key names."""
    if not ids:
        return
    fields: Any = model._meta.get_fields(include_hidden=True)
    links = [link for link in fields if link.auto_created and not link.concrete]
    for link in links:
        users = link.related_model._base_manager.filter(**{f"{link.field.name}__in": listed(ids)})
        if link.on_delete is models.CASCADE:
            users.delete()
        elif link.on_delete is models.SET_NULL:
            users.update(**{link.field.name: None})
        elif users.exists():
            raise models.ProtectedError(f"A {model._meta.verbose_name} is in use.", set(users))
    delete(model, ids)
