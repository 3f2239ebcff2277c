"""Who is calling, and whether their token reaches this far."""

from django.contrib.auth.models import AnonymousUser
from rest_framework.authentication import BaseAuthentication
from rest_framework.exceptions import AuthenticationFailed, PermissionDenied
from rest_framework.permissions import SAFE_METHODS, BasePermission
from rest_framework.request import Request

from warehouse import tokens
from warehouse.access import Rights
from warehouse.models import ApiToken, User


class BearerAuthentication(BaseAuthentication):
    def authenticate(self, request: Request) -> tuple[User, ApiToken] | None:
        scheme, _, secret = request.headers.get("Authorization", "").partition(" ")
        if scheme.lower() != "bearer":
            return None
        token = tokens.recognise(secret.strip())
        if token is None:
            raise AuthenticationFailed("The token is unknown, expired or revoked.")
        return token.user, token

    def authenticate_header(self, request: Request) -> str:
        return 'Bearer realm="Palletwatch"'


def rights_of(request: Request) -> Rights:
    assert not isinstance(request.user, AnonymousUser)
    token: object = request.auth
    return Rights(request.user, token if isinstance(token, ApiToken) else None)


class WithinScope(BasePermission):
    def has_permission(self, request: Request, view: object) -> bool:
        if not request.user.is_authenticated:
            return False
        rights = rights_of(request)
        if rights.token and rights.token.scope == ApiToken.Scope.INGEST:
            raise PermissionDenied("This token can only send readings to its connection.")
        if request.method not in SAFE_METHODS and not rights.may_write:
            raise PermissionDenied("This token can only read.")
        return True
