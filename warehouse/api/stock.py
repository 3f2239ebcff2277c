"""The stock by slot, with the event at which it holds."""

from typing import Any

from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.utils.urls import replace_query_param

from warehouse.api.paging import MAX_LIMIT
from warehouse.api.serializers import StrictSerializer
from warehouse.api.wms import WarehouseRoutes
from warehouse.wms import stock


class StockQuerySerializer(StrictSerializer):
    limit = serializers.IntegerField(min_value=1, max_value=MAX_LIMIT, default=MAX_LIMIT)
    cursor = serializers.RegexField(
        r"^[0-9a-f]{32}-[0-9]{1,9}$", required=False, help_text="Opaque: follow `next`."
    )


class StockLineSerializer(serializers.Serializer[Any]):
    material = serializers.CharField()
    quantity = serializers.CharField(allow_null=True, help_text="An exact decimal, in `unit`.")
    unit = serializers.CharField(allow_blank=True)


class StockRowSerializer(serializers.Serializer[Any]):
    slot = serializers.CharField(allow_null=True)
    pallet = serializers.CharField()
    vehicle = serializers.CharField(allow_null=True)
    lines = StockLineSerializer(many=True)


class StockSerializer(serializers.Serializer[Any]):
    sequence = serializers.IntegerField(help_text="Go on with `events/?after=` this.")
    taken_at = serializers.DateTimeField()
    results = StockRowSerializer(many=True)
    next = serializers.URLField(allow_null=True)


class StockRoutes(WarehouseRoutes):
    @extend_schema(parameters=[StockQuerySerializer], responses=StockSerializer)
    def stock(self, request: Request, pk: int) -> Response:
        """Every pallet, by slot. All pages show the moment at which the first was asked for."""
        query = StockQuerySerializer(data=request.query_params.dict())
        query.is_valid(raise_exception=True)
        limit = query.validated_data["limit"]
        key, _, offset = query.validated_data.get("cursor", "-0").partition("-")
        shot = stock.kept(self.warehouse, key) if key else stock.take(self.warehouse)
        end, following = int(offset) + limit, None
        if end < len(shot.rows):
            if not key:
                stock.keep(shot)
            url = request.build_absolute_uri()
            following = replace_query_param(url, "cursor", f"{shot.pk.hex}-{end}")
        page = {"sequence": shot.sequence, "taken_at": shot.taken_at, "next": following}
        return Response(page | {"results": shot.rows[int(offset) : end]})
