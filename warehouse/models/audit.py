import hashlib
import json
from datetime import UTC
from typing import Any

from django.db import models

FIRST_PREVIOUS_HASH = "0" * 64


class AuditEntry(models.Model):
    """One change. It holds names and no foreign key, so that it outlives what it describes."""

    sequence = models.BigIntegerField(primary_key=True)
    time = models.DateTimeField(db_index=True)
    actor = models.TextField()
    route = models.CharField(max_length=16)
    reason = models.TextField(blank=True)
    action = models.CharField(max_length=64)
    warehouse_id = models.BigIntegerField(null=True)
    object_type = models.CharField(max_length=64)
    object_id = models.BigIntegerField()
    object_name = models.TextField()
    # JSON kept as text: PostgreSQL's jsonb rewrites numbers, which would break the hash.
    before = models.TextField(blank=True)
    after = models.TextField(blank=True)
    previous_hash = models.CharField(max_length=64)
    hash = models.CharField(max_length=64)

    class Meta:
        verbose_name_plural = "audit entries"
        ordering = ["-sequence"]
        indexes = [
            models.Index(fields=["warehouse_id", "sequence"]),
            models.Index(fields=["object_type", "object_id"]),
            # Finds each thing's last edit before a moment without reading the entries.
            models.Index(fields=["warehouse_id", "action", "object_id", "sequence"]),
            # Lists filter in it, newest first, and pass over entries without reading them.
            models.Index(
                name="audit_listing",
                fields=["sequence", "time", "warehouse_id", "object_type", "route", "action"],
            ),
        ]

    def __str__(self) -> str:
        return f"{self.sequence}: {self.action} {self.object_name}"

    @property
    def before_values(self) -> dict[str, Any] | None:
        return json.loads(self.before) if self.before else None

    @property
    def after_values(self) -> dict[str, Any] | None:
        return json.loads(self.after) if self.after else None

    def computed_hash(self) -> str:
        """A stored format: every trail ever written must keep verifying against it."""
        parts = [
            self.previous_hash,
            self.sequence,
            self.time.astimezone(UTC).isoformat(timespec="microseconds"),
            self.actor,
            self.route,
            self.reason,
            self.action,
            self.warehouse_id,
            self.object_type,
            self.object_id,
            self.object_name,
            self.before,
            self.after,
        ]
        return hashlib.sha256(json.dumps(parts, separators=(",", ":")).encode()).hexdigest()


class AuditHead(models.Model):
    """The one row that says where the trail ends, which exposes entries cut from the end."""

    sequence = models.BigIntegerField(default=0)
    hash = models.CharField(max_length=64, default=FIRST_PREVIOUS_HASH)

    def __str__(self) -> str:
        return f"{self.sequence}: {self.hash}"
