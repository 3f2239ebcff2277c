"""Paging by the last id seen, so that rows added or deleted meanwhile shift nothing."""

from typing import Any

from django.db.models import QuerySet
from rest_framework import serializers
from rest_framework.pagination import BasePagination
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.utils.urls import replace_query_param

from warehouse.api.fields import MAX_ID

DEFAULT_LIMIT = 100
MAX_LIMIT = 1000


class _Query(serializers.Serializer[Any]):
    cursor = serializers.IntegerField(min_value=1, max_value=MAX_ID, required=False)
    limit = serializers.IntegerField(min_value=1, max_value=MAX_LIMIT, default=DEFAULT_LIMIT)


class Paging(BasePagination):
    parameters = {
        "cursor": {"type": "string", "description": "Opaque: follow `next`."},
        "limit": {"type": "integer", "minimum": 1, "maximum": MAX_LIMIT, "default": DEFAULT_LIMIT},
    }

    def paginate_queryset(self, queryset: Any, request: Request, view: Any = None) -> list[Any]:
        query = _Query(data=request.query_params)
        query.is_valid(raise_exception=True)
        limit = query.validated_data["limit"]
        rows: QuerySet[Any] = queryset.order_by("-pk" if view.newest_first else "pk")
        if cursor := query.validated_data.get("cursor"):
            rows = rows.filter(pk__lt=cursor) if view.newest_first else rows.filter(pk__gt=cursor)
        if getattr(view, "finds_keys_first", False):
            rows = rows.filter(pk__in=rows.values("pk")[: limit + 1])
        page = list(rows[: limit + 1])
        self._next = None
        if len(page) > limit:
            url = request.build_absolute_uri()
            self._next = replace_query_param(url, "cursor", page[limit - 1].pk)
        return page[:limit]

    def get_paginated_response(self, data: Any) -> Response:
        return Response({"results": data, "next": self._next})

    def get_paginated_response_schema(self, schema: dict[str, Any]) -> dict[str, Any]:
        following = {"type": "string", "format": "uri", "nullable": True}
        return {
            "type": "object",
            "required": ["results", "next"],
            "properties": {"results": schema, "next": following},
        }

    def get_schema_operation_parameters(self, view: Any) -> list[dict[str, Any]]:
        return [
            {"name": name, "in": "query", "required": False, "schema": schema}
            for name, schema in self.parameters.items()
        ]
