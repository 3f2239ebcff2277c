from datetime import timedelta

from django.db import models
from django.utils import timezone

from warehouse.models.access import User
from warehouse.models.base import Audited, Role
from warehouse.models.site import Warehouse


class Invitation(Audited):
    """A role in a warehouse, for whoever first opens a secret link. Only its hash is stored."""

    secret_fields = frozenset({"digest"})

    LIFETIME = timedelta(days=7)

    warehouse = models.ForeignKey(Warehouse, models.CASCADE, related_name="invitations")
    full_name = models.CharField("name", max_length=150)
    email = models.EmailField("e-mail address", blank=True)
    role = models.CharField(max_length=16, choices=Role, default=Role.VIEWER)
    invited_by = models.ForeignKey(User, models.CASCADE, related_name="+", editable=False)
    digest = models.CharField(max_length=64, unique=True, editable=False)
    expires_at = models.DateTimeField("expires", editable=False)
    withdrawn_at = models.DateTimeField(null=True, blank=True, editable=False)
    accepted_by = models.ForeignKey(
        User, models.CASCADE, null=True, blank=True, related_name="+", editable=False
    )

    class Meta:
        ordering = ["-pk"]

    def __str__(self) -> str:
        return f"Invitation for {self.full_name}"

    @property
    def is_expired(self) -> bool:
        return self.expires_at <= timezone.now()
