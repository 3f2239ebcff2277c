"""The base of every model that people edit: no change escapes validation or the audit trail."""

from collections.abc import Callable, Collection
from decimal import Decimal
from typing import Any, ClassVar, NoReturn, Self

from django.core.exceptions import ValidationError
from django.db import models, transaction

from warehouse.audit.trail import Values, record
from warehouse.errors import InputError
from warehouse.locks import Lock, hold


class Role(models.TextChoices):
    """In rising order: each may do all that the one before it may."""

    VIEWER = "viewer"
    DRIVER = "driver", "Forklift driver"
    OFFICER = "officer", "Safety officer"
    ADMINISTRATOR = "administrator"


class AuditedQuerySet(models.QuerySet[Any]):
    def update(self, **values: Any) -> int:
        if not values.keys() <= self.model.unaudited_fields:
            self._refuse()
        return super().update(**values)

    def bulk_create(self, *args: Any, **kwargs: Any) -> NoReturn:
        self._refuse()

    def _refuse(self) -> NoReturn:
        raise TypeError(f"Save each {self.model.__name__}: a bulk write would escape the audit.")


class Audited(models.Model):
    warehouse_path: ClassVar[str | None] = "warehouse"  # lookup to its warehouse; None if shared
    edit_role: ClassVar[Role] = Role.ADMINISTRATOR
    unaudited_fields: ClassVar[frozenset[str]] = frozenset()
    secret_fields: ClassVar[frozenset[str]] = frozenset()  # the trail says only that they changed

    objects: ClassVar[models.Manager[Self]] = AuditedQuerySet.as_manager()

    _fields_are_valid = True
    _name_is_checked = False

    class Meta:
        abstract = True

    def save(self, **options: Any) -> None:
        only = options.get("update_fields")
        if only is not None and set(only) <= self.unaudited_fields:
            super().save(**options)
            return
        with transaction.atomic():
            hold(Lock.AUDIT)
            self.full_clean()
            self._hold_warehouse()
            before = self._stored_values()
            super().save(**options)
            after = self._stored_values()
            if before != after:
                self._record("updated" if before else "created", before, after)
                self.changed(before)

    def validate(self) -> None:
        """Check the fields against each other. Unlike in `clean`, each is known to be valid."""

    def validate_deletion(self, origin: object) -> None:
        """Raise InputError if this must stay. `origin` is the object or query being deleted."""

    def changed(self, before: Values | None) -> None:
        """Carry a saved change to what depends on it. `before` is None for a new object."""

    def deleting(self) -> None:
        """Carry the deletion that is under way to what depends on it."""

    @property
    def owner_id(self) -> int | None:
        """The id of the warehouse that this belongs to."""
        if self.warehouse_path is None:
            return None
        *parents, last = self.warehouse_path.split("__")
        holder: Any = self
        for name in parents:
            holder = getattr(holder, name)
        return holder.pk if last == "pk" else getattr(holder, f"{last}_id")

    def clean_fields(self, exclude: Collection[str] | None = None) -> None:
        self._fields_are_valid = False
        super().clean_fields(exclude)
        self._fields_are_valid = True

    def clean(self) -> None:
        # A form calls this even when a field was refused, and leaves that field empty.
        required = (f for f in self._meta.concrete_fields if not (f.null or f.blank))
        if self._fields_are_valid and all(
            getattr(self, field.attname) not in (None, "") for field in required
        ):
            self._validate_one_warehouse()
            self.validate()

    def validate_in_bulk(self) -> None:
        """For a caller that has itself checked the relations, and that the name is unique."""
        self._name_is_checked = True
        try:
            self.clean_fields(
                [each.name for each in self._meta.concrete_fields if each.is_relation]
            )
            self.validate()
        finally:
            self._name_is_checked = False

    def normalise(self, field: str, normal_form: Callable[[str], str]) -> None:
        if text := getattr(self, field):
            try:
                setattr(self, field, normal_form(text))
            except InputError as error:
                raise ValidationError({field: str(error)}) from error

    def require_unique(self, field: str, **within: Any) -> None:
        """Names that differ only in letter case are one name, to people and to devices."""
        if self._name_is_checked:
            return
        value = getattr(self, field)
        twins = type(self).objects.filter(**within, **{f"{field}__iexact": value})
        if twins.exclude(pk=self.pk).exists():
            raise ValidationError({field: f"There is already a {self._meta.verbose_name} {value}."})

    def _validate_one_warehouse(self) -> None:
        if self.warehouse_path in (None, "pk"):
            return
        assert self.warehouse_path
        stored = type(self).objects.filter(pk=self.pk)
        if self.pk and stored.exclude(**{self.warehouse_path: self.owner_id}).exists():
            field_name = self.warehouse_path.split("__")[0]
            raise ValidationError({field_name: "This cannot be moved to another warehouse."})
        for field in self._meta.concrete_fields:
            other = getattr(self, field.name)
            if isinstance(other, Audited) and other.owner_id not in (None, self.owner_id):
                raise ValidationError({field.name: "That belongs to another warehouse."})

    def _hold_warehouse(self) -> None:
        if self.owner_id is not None:
            hold(Lock.WAREHOUSE, self.owner_id)

    def _stored_values(self) -> Values | None:
        stored = self.pk and type(self).objects.select_related().filter(pk=self.pk).first()
        return stored.audited_values() if stored else None

    def audited_values(self) -> Values:
        """What the trail says of this object, as the database would give it back."""
        values = {}
        for field in self._meta.concrete_fields:
            if not field.primary_key and field.name not in self.unaudited_fields:
                value = getattr(self, field.name)
                if isinstance(field, models.DecimalField) and value is not None:
                    value = Decimal(f"{value:.{field.decimal_places}f}")
                related = isinstance(value, models.Model)
                values[field.name] = f"{value} (#{value.pk})" if related else value
        return values

    def _record(self, verb: str, before: Values | None, after: Values | None) -> None:
        shown_before = before and {**before, **dict.fromkeys(self.secret_fields, "(hidden)")}
        shown_after = after and dict(after)
        if shown_after:
            for name in self.secret_fields:
                differs = before and before[name] != shown_after[name]
                shown_after[name] = "(changed)" if differs else "(hidden)"
        action = f"{self._meta.model_name}.{verb}"
        record(action, self, self.owner_id, before=shown_before, after=shown_after)


def audit_deletion(instance: Audited, origin: object, **_: Any) -> None:
    """Connected to `pre_delete`, which, unlike `delete`, also sees cascades and bulk deletions."""
    hold(Lock.AUDIT)
    instance._hold_warehouse()
    instance.validate_deletion(origin)
    instance._record("deleted", instance._stored_values(), None)
    instance.deleting()
