"""Where devices post their bytes. It takes no audit lock and decodes nothing."""

from typing import Any

from drf_spectacular.types import OpenApiTypes
from drf_spectacular.utils import OpenApiParameter, extend_schema
from rest_framework.exceptions import ValidationError
from rest_framework.permissions import IsAuthenticated
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.views import APIView

from hardware import inbox, receipts
from hardware.api import feeding
from hardware.models import Connection
from tracking.models import Installation
from warehouse.access import Rights
from warehouse.api.authentication import BearerAuthentication
from warehouse.api.errors import ConflictError
from warehouse.audit.derived import Derived
from warehouse.models import ApiToken, Membership, User, Warehouse

KEY_HEADER = "Idempotency-Key"
MAX_KEY_CHARS = 200


def _fed_connection(key: tuple[int, int]) -> Connection:
    token = ApiToken.objects.get(pk=key[0])
    return feeding.fed_connection(Rights(token.user, token), key[1], Connection.Transport.HTTP)


# Only a grant is kept, and only until any of these is edited.
_fed = Derived(_fed_connection, ApiToken, User, Membership, Connection, Installation, Warehouse)


class IngestView(APIView):
    http_method_names = ["post"]
    authentication_classes = [BearerAuthentication]
    permission_classes = [IsAuthenticated]

    def perform_content_negotiation(self, request: Request, force: bool = False) -> Any:
        """Readings are taken whatever a device says that it accepts."""
        return super().perform_content_negotiation(request, force=True)

    @extend_schema(
        request={
            "application/json": OpenApiTypes.ANY,
            "application/octet-stream": OpenApiTypes.BINARY,
        },
        parameters=[
            OpenApiParameter(
                KEY_HEADER,
                location="header",
                description="A body sent again with the same key within 24 hours is stored once.",
            )
        ],
        responses={202: None},
    )
    def post(self, request: Request, pk: int) -> Response:
        """Store a device's bytes, of any content type, for the connection's driver.

        202 means that they are stored. What the driver refuses shows in the connection's `rejects`.
        """
        connection = _fed.get((request.auth.pk, pk))
        body = feeding.read_body(request._request)
        key = request.headers.get(KEY_HEADER)
        if key is not None and not (0 < len(key) <= MAX_KEY_CHARS and key.isprintable()):
            raise ValidationError(
                {KEY_HEADER: [f"Give 1 to {MAX_KEY_CHARS} printable characters."]}
            )
        with inbox.arriving(connection, body) as chunk:
            if key is None:
                inbox.receive(connection, [chunk])
            elif not receipts.receive_keyed(connection, chunk, key):
                raise ConflictError(f"That {KEY_HEADER} has been used for another body.")
        return Response(status=202)
