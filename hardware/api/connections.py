from typing import Any

from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.decorators import action
from rest_framework.request import Request
from rest_framework.response import Response

from hardware.models import Connection, ConnectionState, RejectCount
from warehouse import tokens
from warehouse.api.errors import ConflictError
from warehouse.api.fields import plugin_settings
from warehouse.api.serializers import ModelSerializer, StrictSerializer
from warehouse.api.views import EditViewSet
from warehouse.models import ApiToken


class ConnectionStateSerializer(ModelSerializer):
    class Meta:
        model = ConnectionState
        fields = ["heard_at", "accepted", "link_error", "driver_error"]


class RejectSerializer(ModelSerializer):
    class Meta:
        model = RejectCount
        fields = ["reason", "count", "sample", "last_at"]


class ConnectionSerializer(ModelSerializer):
    settings = plugin_settings()
    state = ConnectionStateSerializer(read_only=True)
    rejects = RejectSerializer(many=True, read_only=True)

    class Meta:
        model = Connection
        fields = [
            "id",
            "installation",
            "name",
            "driver",
            "settings",
            "transport",
            "port",
            "baud",
            "mqtt_host",
            "mqtt_port",
            "mqtt_tls",
            "mqtt_ca",
            "mqtt_username",
            "mqtt_password",
            "capture_name",
            "replay_rate_hz",
            "tag",
            "enabled",
            "state",
            "rejects",
        ]
        extra_kwargs = {"mqtt_password": {"write_only": True, "trim_whitespace": False}}


class SecretSerializer(serializers.Serializer[Any]):
    token = serializers.CharField()


class ConnectionViewSet(EditViewSet):
    """One stream of a device's bytes, with what was accepted from it and what was refused."""

    queryset = Connection.objects.select_related("state").prefetch_related("rejects")
    serializer_class = ConnectionSerializer
    filterset_fields = ["installation", "driver", "transport", "enabled"]

    @extend_schema(request=None, responses={201: SecretSerializer})
    @action(["post"], detail=True)
    def token(self, request: Request, pk: str) -> Response:
        """Issue a token that can only send readings to this connection. It is shown once."""
        with self.editing():
            connection = self.get_editable()
            self.read_body(StrictSerializer)
            if not connection.takes_tokens:
                raise ConflictError(f"{connection} is not an HTTP or gateway connection.")
            issuer = self.rights.token
            token = ApiToken(
                user=self.rights.user,
                name=connection.name,
                scope=ApiToken.Scope.INGEST,
                warehouse_id=connection.owner_id,
                connection_id=connection.pk,
                # Or a token that expires could make itself a successor that does not.
                expires_at=issuer.expires_at if issuer else None,
            )
            return Response(
                {"token": tokens.issue(token)}, 201, headers={"Cache-Control": "no-store"}
            )
