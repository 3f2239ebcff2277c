"""Appending to the hash-chained audit trail."""

import json
from typing import Any

from django.core.serializers.json import DjangoJSONEncoder
from django.db import models
from django.utils import timezone

from warehouse.audit.context import current
from warehouse.locks import Lock, hold
from warehouse.models.audit import AuditEntry, AuditHead

Values = dict[str, Any]


def record(
    action: str,
    subject: models.Model,
    warehouse_id: int | None,
    *,
    before: Values | None = None,
    after: Values | None = None,
) -> AuditEntry:
    """Append an entry, in the transaction that makes the change."""
    hold(Lock.AUDIT)
    head = AuditHead.objects.get()
    who = current()
    entry = AuditEntry(
        sequence=head.sequence + 1,
        time=timezone.now(),
        actor=who.actor,
        route=who.route,
        reason=who.reason,
        action=action,
        warehouse_id=warehouse_id,
        object_type=subject._meta.model_name or "",
        object_id=subject.pk,
        object_name=str(subject),
        before=_text(before),
        after=_text(after),
        previous_hash=head.hash,
    )
    entry.hash = entry.computed_hash()
    entry.save(force_insert=True)
    AuditHead.objects.update(sequence=entry.sequence, hash=entry.hash)
    return entry


def _text(values: Values | None) -> str:
    if values is None:
        return ""
    return json.dumps(values, cls=DjangoJSONEncoder, ensure_ascii=False)
