"""Filtering lists. A filter that cannot be applied is an error, never a misleading list."""

from datetime import datetime
from typing import Any

import django_filters
from django import forms
from django.db import models
from django.db.models import QuerySet
from django_filters.rest_framework import DjangoFilterBackend, FilterSet
from drf_spectacular.utils import extend_schema_field
from rest_framework.exceptions import ValidationError
from rest_framework.request import Request

from warehouse.api.fields import MAX_ID, parse_time
from warehouse.api.paging import Paging
from warehouse.errors import InputError


@extend_schema_field({"type": "integer", "minimum": 1, "maximum": MAX_ID})
class IdFilter(django_filters.Filter):
    field_class = forms.IntegerField

    def __init__(self, *arguments: Any, **options: Any) -> None:
        super().__init__(*arguments, min_value=1, max_value=MAX_ID, **options)


@extend_schema_field(bool)
class FlagFilter(django_filters.Filter):
    class Field(forms.Field):
        def to_python(self, value: Any) -> bool | None:
            if value and value.lower() not in ("true", "false"):
                raise forms.ValidationError("Give true or false.")
            return value.lower() == "true" if value else None

    field_class = Field


@extend_schema_field(datetime)
class TimeFilter(django_filters.Filter):
    class Field(forms.Field):
        def to_python(self, value: Any) -> datetime | None:
            try:
                return parse_time(value) if value else None
            except InputError as error:
                raise forms.ValidationError(str(error)) from error

    field_class = Field


def name_filter() -> django_filters.CharFilter:
    return django_filters.CharFilter(lookup_expr="iexact", help_text="In any letter case.")


class Filters(FilterSet):
    warehouse = IdFilter(method="in_warehouse")

    @classmethod
    def filter_for_lookup(cls, field: Any, lookup_type: str) -> tuple[type, dict[str, Any]]:
        # The usual filter for a relation would tell which ids exist in other warehouses.
        if field.is_relation or isinstance(field, models.IntegerField):
            return IdFilter, {}
        if isinstance(field, models.BooleanField):
            return FlagFilter, {}
        return super().filter_for_lookup(field, lookup_type)

    def in_warehouse(self, rows: QuerySet[Any], name: str, warehouse_id: int) -> QuerySet[Any]:
        # An empty list of alarms for a warehouse that is out of sight would read as all clear.
        if warehouse_id not in self.request.parser_context["view"].rights.roles:
            raise ValidationError({name: ["There is no such warehouse."]})
        path = getattr(rows.model, "warehouse_path", "warehouse_id")
        return rows.filter(**{path: warehouse_id}) if path else rows


class NamedFilters(Filters):
    name = name_filter()


class StrictFilterBackend(DjangoFilterBackend):
    filterset_base = NamedFilters

    def filter_queryset(self, request: Request, queryset: QuerySet[Any], view: Any) -> Any:
        if view.detail:
            return queryset
        filters = self.get_filterset_class(view, queryset).base_filters
        known = [*filters, *(view.pagination_class or Paging).parameters]
        for name, values in request.query_params.lists():
            if name not in known:
                raise ValidationError({name: [f"No such filter. Use {', '.join(known)}."]})
            if len(values) > 1 or not values[0].strip():
                raise ValidationError({name: ["Give one value."]})
        return super().filter_queryset(request, queryset, view)
