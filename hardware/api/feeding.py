"""For senders that speak another system's API, where the token alone names the connection."""

from django.http import HttpRequest
from rest_framework.exceptions import AuthenticationFailed, ParseError, PermissionDenied

from hardware import inbox
from hardware.models import Connection
from warehouse import tokens
from warehouse.access import Rights
from warehouse.api.errors import ConflictError, TooLargeError
from warehouse.models import ApiToken


def connection_of(secret: str, driver: str) -> Connection:
    token = tokens.recognise(secret)
    if token is None:
        raise AuthenticationFailed("The token is unknown, expired or revoked.")
    if token.scope != ApiToken.Scope.INGEST or token.connection_id is None:
        raise PermissionDenied("This takes a connection's ingest token.")
    rights = Rights(token.user)
    visible = rights.visible(Connection).select_related("installation")
    connection: Connection | None = visible.filter(pk=token.connection_id).first()
    if connection is None or not rights.may_edit(connection):
        raise PermissionDenied("The token's owner no longer administers its connection.")
    if (connection.transport, connection.driver) != (Connection.Transport.HTTP, driver):
        raise ConflictError(f"{connection} is not an HTTP connection with the driver {driver}.")
    if not connection.enabled:
        raise ConflictError(f"{connection} is switched off.")
    return connection


def read_body(request: HttpRequest) -> bytes:
    body = request.read(inbox.MAX_BATCH_BYTES + 1)
    _check_size(body)
    return body


def store(connection: Connection, message: bytes) -> None:
    _check_size(message)
    with inbox.arriving(connection, message) as chunk:
        inbox.receive(connection, [chunk])


def _check_size(message: bytes) -> None:
    if not message:
        raise ParseError("The body is empty.")
    if len(message) > inbox.MAX_BATCH_BYTES:
        raise TooLargeError(f"A request holds at most {inbox.MAX_BATCH_BYTES:,} bytes.")
