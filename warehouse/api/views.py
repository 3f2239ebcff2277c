"""The bases of every endpoint: rights, attribution and the lock around each change."""

from collections.abc import Iterator
from contextlib import contextmanager, suppress
from functools import cached_property
from typing import Any

from django.db import transaction
from django.db.models import ProtectedError, QuerySet
from rest_framework import mixins, viewsets
from rest_framework.exceptions import PermissionDenied, ValidationError
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.serializers import Serializer

from warehouse.access import Rights
from warehouse.api.authentication import rights_of
from warehouse.api.errors import ConflictError
from warehouse.api.schema import REASON_HEADER
from warehouse.audit.context import MAX_REASON_CHARS, attributed
from warehouse.errors import InputError
from warehouse.locks import Lock, hold
from warehouse.models import Audited

ID_PATTERN = "[0-9]{1,18}"


# The bases have no docstrings, since the schema would show them on every endpoint.
class ReadViewSet(viewsets.ReadOnlyModelViewSet[Any]):
    http_method_names = ["get", "head", "post", "patch", "delete"]
    lookup_value_regex = ID_PATTERN
    newest_first = False

    @cached_property
    def rights(self) -> Rights:
        return rights_of(self.request)

    def get_queryset(self) -> QuerySet[Any]:
        rows = super().get_queryset()
        return rows.none() if getattr(self, "swagger_fake_view", False) else self.visible(rows)

    def visible(self, rows: QuerySet[Any]) -> QuerySet[Any]:
        if issubclass(rows.model, Audited):
            return rows & self.rights.visible(rows.model)
        return rows.filter(warehouse_id__in=list(self.rights.roles))

    @contextmanager
    def editing(self) -> Iterator[None]:
        """Read what is to change inside this, or a concurrent edit would be written over."""
        actor = self.rights.user.username
        if token := self.rights.token:
            actor += f" (token {token.name}, #{token.pk})"
        reason = _reason(self.request)
        _ = self.request.data  # parsed now, so that no other edit waits for that
        with attributed(actor=actor, route="api", reason=reason), transaction.atomic():
            hold(Lock.AUDIT)
            yield

    def require_edit(self, thing: Audited) -> None:
        if not self.rights.may_edit(thing):
            raise PermissionDenied(f"Your role may not edit this {thing._meta.verbose_name}.")

    def get_editable(self) -> Any:
        thing = self.get_object()
        self.require_edit(thing)
        return thing

    def read_body(self, shape: type[Serializer[Any]]) -> dict[str, Any]:
        body = shape(data=self.request.data, context=self.get_serializer_context())
        body.is_valid(raise_exception=True)
        return body.validated_data

    def stored(self, pk: int, status: int = 200) -> Response:
        """Answer with what the database now holds, not with what was sent."""
        assert self.queryset is not None
        return Response(self.get_serializer(self.queryset.get(pk=pk)).data, status)


class EditViewSet(mixins.CreateModelMixin, ReadViewSet):
    def create(self, request: Request, *arguments: Any, **route: Any) -> Response:
        with self.editing():
            serializer = self.get_serializer(data=request.data)
            serializer.is_valid(raise_exception=True)
            return self.stored(serializer.save().pk, 201)

    def partial_update(self, request: Request, pk: str) -> Response:
        with self.editing():
            serializer = self.get_serializer(self.get_editable(), data=request.data, partial=True)
            serializer.is_valid(raise_exception=True)
            return self.stored(serializer.save().pk)

    def destroy(self, request: Request, pk: str) -> Response:
        with self.editing():
            thing = self.get_editable()
            try:
                thing.delete()
            except ProtectedError as error:
                kinds = {str(user._meta.verbose_name_plural) for user in error.protected_objects}
                raise ConflictError(f"{thing} is in use by {', '.join(sorted(kinds))}.") from error
            except InputError as error:
                raise ConflictError(str(error)) from error
        return Response(status=204)


def _reason(request: Request) -> str:
    reason = request.headers.get(REASON_HEADER, "")
    with suppress(UnicodeError):  # curl sends UTF-8, but browsers and Python send Latin-1
        reason = reason.encode("latin-1").decode()
    if len(reason) > MAX_REASON_CHARS or "\0" in reason:
        message = f"Give at most {MAX_REASON_CHARS} characters, and no NUL."
        raise ValidationError({REASON_HEADER: [message]})
    return reason.strip()
