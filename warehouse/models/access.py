"""People, their roles in each warehouse, and their API tokens."""

from typing import Any, ClassVar

from django.contrib.auth.base_user import AbstractBaseUser, BaseUserManager
from django.contrib.auth.validators import UnicodeUsernameValidator
from django.core.exceptions import ValidationError
from django.db import models
from django.utils import timezone

from warehouse.audit.context import Attribution
from warehouse.models.base import Audited, AuditedQuerySet, Role
from warehouse.models.site import Warehouse


class UserManager(BaseUserManager["User"]):
    def get_queryset(self) -> AuditedQuerySet:
        return AuditedQuerySet(self.model, using=self._db)

    def create_user(self, username: str, password: str | None = None, **values: Any) -> "User":
        user = self.model(username=username, **values)
        user.set_password(password)
        user.save()
        return user

    def create_superuser(self, username: str, password: str | None = None, **values: Any) -> "User":
        return self.create_user(username, password, is_superuser=True, **values)


class User(Audited, AbstractBaseUser):
    warehouse_path = None
    unaudited_fields = frozenset({"last_login", "reset_mailed_at"})
    secret_fields = frozenset({"password"})

    USERNAME_FIELD = "username"
    EMAIL_FIELD = "email"

    username = models.CharField(
        max_length=150, unique=True, validators=[UnicodeUsernameValidator()]
    )
    full_name = models.CharField(max_length=150, blank=True)
    email = models.EmailField(blank=True)
    is_active = models.BooleanField("may sign in", default=True)
    is_superuser = models.BooleanField(
        "site administrator",
        default=False,
        help_text="Administers every warehouse, the people and the hazard classes.",
    )
    sso_identity = models.CharField(
        "single sign-on identity",
        max_length=1000,
        blank=True,
        db_index=True,
        help_text="The provider's address, a space, and its id for this person.",
    )
    reset_mailed_at = models.DateTimeField(null=True, blank=True, editable=False)

    objects: ClassVar[UserManager] = UserManager()

    class Meta:
        ordering = ["username"]

    def __str__(self) -> str:
        return self.username

    @property
    def is_staff(self) -> bool:
        """The Django admin knows no warehouses, so it is for site administrators alone."""
        return self.is_active and self.is_superuser

    def has_perm(self, perm: str, obj: object = None) -> bool:
        return self.is_staff

    def has_module_perms(self, app_label: str) -> bool:
        return self.is_staff

    def validate(self) -> None:
        self.username = self.normalize_username(self.username)
        self.require_unique("username")
        if self.username.casefold() == Attribution().actor.casefold():
            raise ValidationError({"username": "The audit trail uses that name for the system."})
        twins = User.objects.filter(sso_identity=self.sso_identity).exclude(pk=self.pk)
        if self.sso_identity and twins.exists():
            raise ValidationError("Another account has that single sign-on identity.")
        administrators = User.objects.filter(is_superuser=True, is_active=True)
        if not self.is_staff and list(administrators.values_list("pk", flat=True)) == [self.pk]:
            raise ValidationError({"is_superuser": "This is the only site administrator."})


class Membership(Audited):
    warehouse = models.ForeignKey(Warehouse, models.CASCADE, related_name="memberships")
    user = models.ForeignKey(User, models.CASCADE, related_name="memberships")
    role = models.CharField(max_length=16, choices=Role, default=Role.VIEWER)

    class Meta:
        ordering = ["user__username"]

    def __str__(self) -> str:
        return f"{self.user} in {self.warehouse}"

    def validate(self) -> None:
        if self.warehouse.memberships.filter(user=self.user).exclude(pk=self.pk).exists():
            raise ValidationError({"user": f"{self.user} already has a role here."})


class ApiToken(Audited):
    """It acts as its user, and may do no more than both that user and its scope allow."""

    unaudited_fields = frozenset({"last_used_at"})
    secret_fields = frozenset({"digest"})

    class Scope(models.TextChoices):
        READ = "read", "Read"
        WRITE = "write", "Read and write"
        INGEST = "ingest", "Send readings to one connection"

    user = models.ForeignKey(User, models.CASCADE, related_name="tokens")
    name = models.CharField(max_length=100)
    scope = models.CharField(max_length=8, choices=Scope, default=Scope.READ)
    warehouse = models.ForeignKey(
        Warehouse,
        models.CASCADE,
        null=True,
        blank=True,
        related_name="tokens",
        help_text="Empty for all of your warehouses.",
    )
    # A plain id, since this app cannot know the hardware's models. Ids are never used again.
    connection_id = models.BigIntegerField(null=True, blank=True, editable=False)
    prefix = models.CharField(max_length=12, editable=False)
    digest = models.CharField(max_length=64, unique=True, editable=False)
    created_at = models.DateTimeField(default=timezone.now, editable=False)
    expires_at = models.DateTimeField(null=True, blank=True)
    revoked_at = models.DateTimeField(null=True, blank=True, editable=False)
    last_used_at = models.DateTimeField(null=True, blank=True, editable=False)

    class Meta:
        ordering = ["-pk"]
        verbose_name = "API token"

    def __str__(self) -> str:
        return self.name

    @property
    def is_usable(self) -> bool:
        expired = self.expires_at is not None and self.expires_at <= timezone.now()
        return self.user.is_active and self.revoked_at is None and not expired

    def validate(self) -> None:
        if (self.scope == self.Scope.INGEST) != (self.connection_id is not None):
            raise ValidationError({"scope": "An ingest token is issued on its connection's page."})
