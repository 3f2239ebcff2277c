"""Appending to the hash-chained audit trail."""

from collections.abc import Sequence
from datetime import datetime
from operator import attrgetter
from typing import Any, NamedTuple

from django.core.serializers.json import DjangoJSONEncoder
from django.db import connection, models
from django.utils import timezone

from warehouse.audit.context import current
from warehouse.locks import Lock, hold
from warehouse.models.audit import FIRST_PREVIOUS_HASH, AuditEntry, AuditHead

Values = dict[str, Any]


_encode = DjangoJSONEncoder(ensure_ascii=False).encode


class Event(NamedTuple):
    action: str
    subject: models.Model
    warehouse_id: int | None
    before: Values | None
    after: Values | None


class Head(NamedTuple):
    sequence: int
    hash: str


def trail_head() -> Head:
    """Where the trail ends. Every pass asks, and the ORM would take ten times as long."""
    with connection.cursor() as cursor:
        cursor.execute(f"SELECT sequence, hash FROM {AuditHead._meta.db_table}")
        return Head(*(cursor.fetchone() or (0, FIRST_PREVIOUS_HASH)))


def record(
    action: str,
    subject: models.Model,
    warehouse_id: int | None,
    *,
    before: Values | None = None,
    after: Values | None = None,
) -> AuditEntry:
    """Append an entry, in the transaction that makes the change."""
    return record_all([Event(action, subject, warehouse_id, before, after)])[0]


def record_all(events: Sequence[Event]) -> list[AuditEntry]:
    hold(Lock.AUDIT)
    head = AuditHead.objects.get()
    who, now = current(), timezone.now()
    entries = []
    for action, subject, warehouse_id, before, after in events:
        entry = AuditEntry(
            sequence=head.sequence + 1,
            time=now,
            actor=who.actor,
            route=who.route,
            reason=who.reason,
            action=action,
            warehouse_id=warehouse_id,
            object_type=subject._meta.model_name or "",
            object_id=subject.pk,
            object_name=str(subject),
            before="" if before is None else _encode(before),
            after="" if after is None else _encode(after),
            previous_hash=head.hash,
        )
        entry.hash = entry.computed_hash()
        head.sequence, head.hash = entry.sequence, entry.hash
        entries.append(entry)
    if len(entries) == 1:
        entries[0].save(force_insert=True)
    else:
        _insert(entries, now)
    AuditHead.objects.update(sequence=head.sequence, hash=head.hash)
    return entries


def _insert(entries: list[AuditEntry], time: datetime) -> None:
    """`bulk_create` keeps alarms waiting, and `rows.insert` makes the hashed time a float."""
    names = [field.attname for field in AuditEntry._meta.concrete_fields if field.name != "time"]
    columns = ", ".join(map(connection.ops.quote_name, ["time", *names]))
    stored_time, values = connection.ops.adapt_datetimefield_value(time), attrgetter(*names)
    with connection.cursor() as cursor:
        cursor.executemany(
            f"INSERT INTO {AuditEntry._meta.db_table} ({columns}) VALUES (%s{', %s' * len(names)})",
            [(stored_time, *values(entry)) for entry in entries],
        )
