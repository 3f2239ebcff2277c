"""Where `palletwatch gateway` posts its chunks and its link's faults."""

import base64
import time
from typing import Any

from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.permissions import IsAuthenticated
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.views import APIView

from hardware import receipts
from hardware.api.feeding import fed_connection
from hardware.gateway.spool import MAX_BATCH_CHUNKS
from hardware.models import Connection, ConnectionState
from hardware.outlet import Chunk
from hardware.screening import printable
from warehouse.api import fields
from warehouse.api.authentication import BearerAuthentication, rights_of
from warehouse.api.serializers import StrictSerializer


class GatewayChunkSerializer(StrictSerializer):
    received_s = fields.Number(help_text="Unix time of arrival, by the server's clock.")
    data: Any = fields.Text(allow_blank=True, help_text="Base64. Empty marks a break.")

    def validate_data(self, text: str) -> bytes:
        try:
            return base64.b64decode(text, validate=True)
        except ValueError as error:
            raise serializers.ValidationError("This is not base64.") from error


class GatewayBatchSerializer(StrictSerializer):
    run = serializers.SlugField(max_length=64, help_text="New at each start of the gateway.")
    first_number = fields.Integer(min_value=0, max_value=2**62)
    chunks = serializers.ListField(
        child=GatewayChunkSerializer(), min_length=1, max_length=MAX_BATCH_CHUNKS
    )


class GatewayPostSerializer(StrictSerializer):
    fault = fields.Text(allow_blank=True, max_length=1000, help_text="Empty when all is well.")
    batch = GatewayBatchSerializer(required=False)


class GatewayAnswerSerializer(serializers.Serializer[Any]):
    time_s = serializers.FloatField()
    driver = serializers.CharField()
    settings = serializers.DictField()


class GatewayView(APIView):
    http_method_names = ["post"]
    authentication_classes = [BearerAuthentication]
    permission_classes = [IsAuthenticated]

    @extend_schema(request=GatewayPostSerializer, responses=GatewayAnswerSerializer)
    def post(self, request: Request, pk: int) -> Response:
        """For `palletwatch gateway`. A chunk that has been stored before is skipped."""
        connection = fed_connection(rights_of(request), pk, Connection.Transport.GATEWAY)
        body = GatewayPostSerializer(data=request.data)
        body.is_valid(raise_exception=True)
        if batch := body.validated_data.get("batch"):
            now_s = time.time()
            chunks = [
                Chunk(min(max(0.0, chunk["received_s"]), now_s), chunk["data"])
                for chunk in batch["chunks"]
            ]
            receipts.receive_numbered(connection, batch["run"], batch["first_number"], chunks)
        fault = printable(body.validated_data["fault"])
        states = ConnectionState.objects.filter(connection=connection)
        states.exclude(link_error=fault).update(link_error=fault)
        return Response(
            {"time_s": time.time(), "driver": connection.driver, "settings": connection.settings}
        )
