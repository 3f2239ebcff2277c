"""What the WMS's routes share: one warehouse, and things named as the WMS names them."""

from functools import cached_property
from typing import Any

from django.db.models import QuerySet
from django.shortcuts import get_object_or_404
from rest_framework import serializers
from rest_framework.exceptions import PermissionDenied
from rest_framework.request import Request

from warehouse.api.authentication import WithinScope, rights_of
from warehouse.api.fields import Text
from warehouse.api.serializers import ModelSerializer
from warehouse.api.views import ReadViewSet
from warehouse.errors import InputError
from warehouse.identifiers import normal_pallet_code
from warehouse.models import ApiToken, Material, PalletLine, Role, Warehouse
from warehouse.models.pallets import MAX_LINES
from warehouse.units import MASS_UNITS, VOLUME_UNITS
from warehouse.wms.contents import EMPTY_LINE

_NO_SUCH_UNIT = f"Give one of these units: {', '.join([*VOLUME_UNITS, *MASS_UNITS])}."


class WarehouseRoutes(ReadViewSet):
    queryset = Warehouse.objects.all()
    filter_backends = []
    pagination_class = None

    @cached_property
    def warehouse(self) -> Warehouse:
        return get_object_or_404(self.rights.visible(Warehouse), pk=self.kwargs["pk"])

    def require_officer(self) -> None:
        if not self.rights.has(Role.OFFICER, self.warehouse.pk):
            raise PermissionDenied("This takes a safety officer.")


class ChangesNothing(WithinScope):
    """For a question that is posted only because it has a body."""

    def has_permission(self, request: Request, view: object) -> bool:
        token = rights_of(request).token if request.user.is_authenticated else None
        reads = token is not None and token.scope == ApiToken.Scope.READ
        return reads or super().has_permission(request, view)


class PalletCode(Text):
    def __init__(self, **options: Any) -> None:
        super().__init__(max_length=200, help_text="An SSCC in any form, or an id.", **options)

    def to_internal_value(self, data: Any) -> str:
        try:
            code = normal_pallet_code(super().to_internal_value(data))
        except InputError as error:
            raise serializers.ValidationError(str(error)) from error
        if len(code) > 64:
            raise serializers.ValidationError("A pallet's code has at most 64 characters.")
        return code


class _Name(Text):
    advice = ""  # if there is none of that name

    def __init__(self, **options: Any) -> None:
        super().__init__(help_text="Its name, in any letter case.", **options)

    def among(self, things: QuerySet[Any], data: Any) -> Any:
        name = super().to_internal_value(data)[:201]
        for lookup in "name", "name__iexact":  # the first is much the faster
            if found := things.filter(**{lookup: name}).order_by()[:1]:
                return found[0]
        kind = things.model._meta.verbose_name
        raise serializers.ValidationError(f"There is no {kind} {name}. {self.advice}".strip())

    def run_validators(self, value: Any) -> None:
        """They are for text, and this has become the thing that it names."""


class SlotName(_Name):
    def to_internal_value(self, data: Any) -> Any:
        return self.among(self.context["view"].warehouse.slots.all(), data)


class MaterialName(_Name):
    advice = "Send it to inbound/materials/ first."

    def to_internal_value(self, data: Any) -> Any:
        return self.among(Material.objects.all(), data)


class NamedLineSerializer(ModelSerializer):
    material = MaterialName()

    class Meta:
        model = PalletLine
        fields = ["material", *EMPTY_LINE]
        extra_kwargs = {"unit": {"error_messages": {"invalid_choice": _NO_SUCH_UNIT}}}

    def validate(self, line: dict[str, Any]) -> dict[str, Any]:
        return EMPTY_LINE | line


def named_lines(**options: Any) -> serializers.ListSerializer[Any]:
    return serializers.ListSerializer(
        child=NamedLineSerializer(),
        max_length=MAX_LINES,
        allow_empty=False,
        help_text="All that is on the pallet.",
        **options,
    )
