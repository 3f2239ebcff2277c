"""What the routes that take readings share: who may feed a connection, and how much at once."""

from django.http import Http404, HttpRequest
from django.shortcuts import get_object_or_404
from rest_framework.exceptions import AuthenticationFailed, ParseError, PermissionDenied

from hardware import inbox
from hardware.models import Connection
from warehouse import tokens
from warehouse.access import Rights
from warehouse.api.errors import ConflictError, TooLargeError
from warehouse.models import ApiToken


def fed_connection(
    rights: Rights, pk: int, transport: Connection.Transport, driver: str = ""
) -> Connection:
    if rights.token and rights.token.scope == ApiToken.Scope.INGEST:
        if rights.token.connection_id != pk:
            raise PermissionDenied("This token can only send readings to its connection.")
        rights = Rights(rights.user)
    connection = get_object_or_404(rights.visible(Connection).select_related("installation"), pk=pk)
    if not rights.may_edit(connection):
        raise PermissionDenied("Sending readings takes an administrator's ingest or write token.")
    if connection.transport != transport or driver not in ("", connection.driver):
        way = "an HTTP" if transport == Connection.Transport.HTTP else f"a {transport.value}"
        having = f" with the driver {driver}" if driver else ""
        raise ConflictError(f"{connection} is not {way} connection{having}.")
    if not connection.enabled:
        raise ConflictError(f"{connection} is switched off.")
    return connection


def connection_of(secret: str, driver: str) -> Connection:
    """For senders that speak another system's API, where the token alone names the connection."""
    token = tokens.recognise(secret)
    if token is None:
        raise AuthenticationFailed("The token is unknown, expired or revoked.")
    if token.scope != ApiToken.Scope.INGEST or token.connection_id is None:
        raise PermissionDenied("This takes a connection's ingest token.")
    rights = Rights(token.user, token)
    try:
        return fed_connection(rights, token.connection_id, Connection.Transport.HTTP, driver)
    except Http404:
        raise PermissionDenied("The token's owner no longer administers its connection.") from None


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
