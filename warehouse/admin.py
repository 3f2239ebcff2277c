"""The Django admin, for site administrators. The models validate and audit by themselves."""

from typing import Any

from django.contrib import admin, messages
from django.contrib.auth.admin import GroupAdmin  # noqa: F401  (registers Group, which we take out)
from django.contrib.auth.models import Group
from django.db import transaction
from django.forms import ModelForm
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect

from warehouse import models
from warehouse.audit.context import attributed
from warehouse.pages.forms import AuditedForm, ReasonForm
from warehouse.pages.paging import KeyPaginator
from warehouse.pages.visit import REFUSALS, View, refusal_text


def _guarded(view: View, request: HttpRequest, *args: Any, **options: Any) -> HttpResponse:
    why = ReasonForm(request.POST)
    try:
        if not why.is_valid():
            raise why.errors.as_data()["reason"][0]
        with transaction.atomic(), attributed(reason=why.cleaned_data["reason"]):
            return view(request, *args, **options)
    except REFUSALS as error:
        messages.error(request, refusal_text(error))
        return redirect(request.path)


# A menu of these would be too long, so the admin takes an id and offers its look-up window.
_MANY = {"pallet", "tag", "vehicle", "material", "user"}


class AuditedAdmin(admin.ModelAdmin[Any]):
    form = AuditedForm
    actions = None
    paginator = KeyPaginator
    show_full_result_count = False
    delete_confirmation_template = "pages/admin_delete.html"

    def __init__(self, model: Any, site: admin.AdminSite) -> None:
        super().__init__(model, site)
        relations = [field.name for field in model._meta.fields if field.is_relation]
        self.raw_id_fields = [name for name in relations if name in _MANY]  # type: ignore[misc]
        self.list_select_related = relations  # type: ignore[misc]  # their names are in its own

    def get_deleted_objects(self, objs: Any, request: HttpRequest) -> Any:
        """Its parts may be tens of thousands, so none is listed. Deleting refuses what it must."""
        return [], {}, set(), []

    def changeform_view(self, request: HttpRequest, *args: Any, **options: Any) -> HttpResponse:
        return _guarded(super().changeform_view, request, *args, **options)

    def delete_view(self, request: HttpRequest, *args: Any, **options: Any) -> HttpResponse:
        return _guarded(super().delete_view, request, *args, **options)


class CredentialAdmin(AuditedAdmin):
    """Passwords and tokens are made on their own pages, and ended rather than deleted."""

    def has_add_permission(self, request: HttpRequest) -> bool:
        return False

    def has_delete_permission(self, request: HttpRequest, obj: Any = None) -> bool:
        return False


class ReadOnlyAdmin(CredentialAdmin):
    form: Any = ModelForm

    def has_change_permission(self, request: HttpRequest, obj: Any = None) -> bool:
        return False


admin.site.site_header = admin.site.site_title = "Palletwatch records"
admin.site.unregister(Group)  # roles are given by membership
admin.site.register(
    [
        *(models.Warehouse, models.Zone, models.Wall, models.Rack, models.Slot, models.Vehicle),
        models.Component,
        *(models.HazardClass, models.Material, models.Pallet, models.PalletLine, models.Membership),
    ],
    AuditedAdmin,
)
admin.site.register(models.User, CredentialAdmin, exclude=["password", "last_login"])
admin.site.register(
    models.ApiToken, CredentialAdmin, readonly_fields=["user", "scope", "warehouse", "revoked_at"]
)
admin.site.register(
    models.AuditEntry,
    ReadOnlyAdmin,
    list_display=["sequence", "time", "action", "object_name"],
    sortable_by=["sequence"],
)
