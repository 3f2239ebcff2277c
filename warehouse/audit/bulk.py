"""Writing many audited objects at once, with the entries that saving each would have made.

The caller validates (see `Audited.validate_in_bulk`), holds the locks, and does the work of
`changed` and `deleting`.
"""

from collections.abc import Sequence

from django.db import models

from warehouse.audit.trail import Event, Values, record_all
from warehouse.models import Audited
from warehouse.rows import delete

Write = tuple[Audited, Values | None]  # with its `audited_values` before; None if it is new


def save_all(writes: Sequence[Write]) -> None:
    """All of one model."""
    if not writes:
        return
    model = type(writes[0][0])
    assert not model.secret_fields
    rows: models.QuerySet[Audited] = models.QuerySet(model)
    rows.bulk_create([thing for thing, before in writes if before is None])
    rows.bulk_create(
        [thing for thing, before in writes if before is not None],
        update_conflicts=True,
        unique_fields=[model._meta.pk.name],
        update_fields=[
            field.name for field in model._meta.concrete_fields if not field.primary_key
        ],
    )
    record_all(
        [
            _event("updated" if before else "created", thing, before, thing.audited_values())
            for thing, before in writes
        ]
    )


def delete_all(things: Sequence[Audited]) -> None:
    """All of one model, to which nothing refers."""
    if not things:
        return
    model = type(things[0])
    assert not model._meta.related_objects
    record_all([_event("deleted", thing, thing.audited_values(), None) for thing in things])
    delete(model, [thing.pk for thing in things])


def _event(verb: str, thing: Audited, before: Values | None, after: Values | None) -> Event:
    return Event(f"{thing._meta.model_name}.{verb}", thing, thing.owner_id, before, after)
