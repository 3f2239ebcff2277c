"""Who may see and change what. Pages, the API and WebSockets all ask here."""

from functools import cached_property
from typing import TypeVar

from django.db.models import QuerySet

from warehouse.models import (
    ApiToken,
    Audited,
    Component,
    Material,
    Role,
    SafetyDataSheet,
    User,
    Warehouse,
)

AuditedT = TypeVar("AuditedT", bound=Audited)


class Rights:
    """What a user may do, narrowed by the token if there is one. Make one for each request."""

    def __init__(self, user: User, token: ApiToken | None = None) -> None:
        self.user = user
        self.token = token

    @cached_property
    def roles(self) -> dict[int, Role]:
        """The role in each warehouse that may be seen."""
        if not self.user.is_active or (self.token and self.token.scope == ApiToken.Scope.INGEST):
            return {}
        if self.user.is_superuser:
            roles = dict.fromkeys(
                Warehouse.objects.values_list("pk", flat=True), Role.ADMINISTRATOR
            )
        else:
            held = self.user.memberships.values_list("warehouse", "role")
            roles = {warehouse_id: Role(role) for warehouse_id, role in held}
        if self.token and self.token.warehouse_id:
            roles = {pk: role for pk, role in roles.items() if pk == self.token.warehouse_id}
        return roles

    @property
    def administers_site(self) -> bool:
        """May make warehouses, people and hazard classes, and read the whole audit trail."""
        narrowed = self.token and (
            self.token.warehouse_id or self.token.scope == ApiToken.Scope.INGEST
        )
        return self.user.is_staff and not narrowed

    @property
    def may_write(self) -> bool:
        return self.token is None or self.token.scope == ApiToken.Scope.WRITE

    def has(self, role: Role, warehouse_id: int) -> bool:
        held = self.roles.get(warehouse_id)
        return held is not None and Role.values.index(held) >= Role.values.index(role)

    def visible(self, model: type[AuditedT]) -> QuerySet[AuditedT]:
        if model.warehouse_path:
            return model.objects.filter(**{f"{model.warehouse_path}__in": list(self.roles)})
        if self.administers_site or (self.roles and model is not User):
            return model.objects.all()
        return model.objects.none()

    def may_edit(self, thing: Audited) -> bool:
        """Also answers for a new object, once its warehouse or parent is set."""
        if not self.may_write:
            return False
        if self.administers_site:
            return True
        if isinstance(thing, Component | SafetyDataSheet):
            return self.may_edit(Material(pk=thing.material_id))
        if isinstance(thing, Material):
            # The catalogue is shared, and an edit changes the verdict wherever the material is.
            holders = Warehouse.objects.filter(pallets__lines__material=thing.pk or 0)
            return any(self.has(Role.OFFICER, pk) for pk in self.roles) and all(
                self.has(Role.OFFICER, pk) for pk in holders.values_list("pk", flat=True).distinct()
            )
        return thing.owner_id is not None and self.has(thing.edit_role, thing.owner_id)
