"""The WMS's stock list, held against what was observed."""

from typing import Any

from django.http import HttpResponse
from drf_spectacular.types import OpenApiTypes
from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response

from compliance.pages.reports import download
from compliance.reports.reconciliation import document_of
from compliance.reports.render import FORMATS, as_file
from compliance.reports.report import stamp
from warehouse.api.serializers import StrictSerializer
from warehouse.api.wms import ChangesNothing, WarehouseRoutes
from warehouse.sheets.stock_list import MAX_BYTES, read_stock_list
from warehouse.wms.reconciling import KINDS, reconcile

_EXPORTS = ["csv", "xlsx"]


class ExportSerializer(StrictSerializer):
    export = serializers.ChoiceField(_EXPORTS, required=False, help_text="Answer with a file.")


class DifferenceSerializer(serializers.Serializer[Any]):
    difference = serializers.ChoiceField(list(KINDS), source="kind")
    pallet = serializers.CharField()
    row = serializers.IntegerField(allow_null=True)
    listed = serializers.CharField()
    observed = serializers.CharField()


class ReconciliationSerializer(serializers.Serializer[Any]):
    sequence = serializers.IntegerField()
    agreeing = serializers.IntegerField(help_text="Pallets with no difference.")
    differences = DifferenceSerializer(many=True)
    notes = serializers.ListField(child=serializers.CharField())


class ReconciliationRoutes(WarehouseRoutes):
    permission_classes = [ChangesNothing]

    @extend_schema(
        parameters=[ExportSerializer],
        request={"application/octet-stream": OpenApiTypes.BINARY},
        responses={
            (200, "application/json"): ReconciliationSerializer,
            **{(200, FORMATS[name][1]): OpenApiTypes.BINARY for name in _EXPORTS},
        },
    )
    def compare(self, request: Request, pk: int) -> HttpResponse:
        """The body is the whole stock list, as CSV, TSV or xlsx. Nothing is changed."""
        warehouse, query = self.warehouse, ExportSerializer(data=request.query_params.dict())
        query.is_valid(raise_exception=True)
        sheet = read_stock_list(request._request.read(MAX_BYTES + 1), "The stock list")
        result = reconcile(warehouse, sheet)
        if extension := query.validated_data.get("export"):
            return download(as_file(document_of(result), stamp(warehouse), extension))
        return Response(ReconciliationSerializer(result).data)
