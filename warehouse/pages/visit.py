"""One request for a page: who asks, with which rights, in which warehouse."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from django.core.exceptions import PermissionDenied, ValidationError
from django.db import transaction
from django.db.models import ProtectedError
from django.forms import BaseForm
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, render
from django.urls import reverse
from django.utils import timezone

from warehouse.access import Rights
from warehouse.audit.context import attributed
from warehouse.errors import InputError
from warehouse.models import Role, User, Warehouse
from warehouse.units import UnitSystem

LAST_WAREHOUSE = "last_warehouse"
REFUSALS = (ValidationError, InputError, ProtectedError)

View = Callable[..., HttpResponse]


class Answered(Exception):  # noqa: N818
    """Ends a view early with this response, as Http404 does with its own."""

    def __init__(self, response: HttpResponse) -> None:
        self.response = response


@dataclass(frozen=True)
class Visit:
    request: HttpRequest
    rights: Rights
    current: Warehouse | None  # on a shared page, the one that was last used

    @property
    def warehouse(self) -> Warehouse:
        assert self.current
        return self.current

    @property
    def units(self) -> UnitSystem:
        return self.current.unit_system if self.current else UnitSystem.METRIC

    @property
    def posted(self) -> Any:
        return self.request.POST if self.request.method == "POST" else None

    def has(self, role: Role) -> bool:
        return self.rights.has(role, self.warehouse.pk)

    def url(self, name: str, *args: int) -> str:
        return reverse(name, args=[self.warehouse.pk, *args])

    def render(self, template: str | list[str], **context: Any) -> HttpResponse:
        return render(self.request, template, {"warehouse": self.current, **context})


def page(view: View) -> View:
    """Call `view` with a Visit, in the warehouse's time zone. Another's warehouse is a 404."""

    def respond(request: HttpRequest, warehouse_id: int | None = None, **keys: Any) -> HttpResponse:
        assert isinstance(request.user, User)
        rights = Rights(request.user)
        if warehouse_id is None:
            warehouse = usual_warehouse(request, rights)
        else:
            warehouse = get_object_or_404(rights.visible(Warehouse), pk=warehouse_id)
        with timezone.override(warehouse.time_zone if warehouse else None):
            try:
                return view(Visit(request, rights, warehouse), **keys)
            except Answered as early:
                return early.response

    return respond


def usual_warehouse(request: HttpRequest, rights: Rights) -> Warehouse | None:
    visible = rights.visible(Warehouse)
    return visible.filter(pk=request.session.get(LAST_WAREHOUSE, 0)).first() or visible.first()


def require(allowed: bool) -> None:
    if not allowed:
        raise PermissionDenied


def submit(form: BaseForm, change: Callable[[], object]) -> bool:
    """If the form is valid, make the change whole or not at all. A refusal goes on the form."""
    if not form.is_valid():
        return False
    try:
        with transaction.atomic(), attributed(reason=form.cleaned_data.get("reason", "")):
            change()
    except REFUSALS as error:
        form.add_error(None, refusal_text(error))
        return False
    return True


def refusal_text(error: Exception) -> str:
    if isinstance(error, ProtectedError):
        # Kinds and not names: a shared material may be held by someone else's warehouse.
        kinds = {str(user._meta.verbose_name_plural) for user in error.protected_objects}
        return f"This cannot be deleted while {' and '.join(sorted(kinds))} refer to it."
    return " ".join(error.messages) if isinstance(error, ValidationError) else str(error)
